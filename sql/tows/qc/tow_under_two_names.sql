-- One row per valid tow that repeats an earlier one of its year under another name: its place, day and effort, or a
-- catch too varied to be the same by chance. Where over a tenth of the tows have such a twin, that is the design.
with caught as (
    select survey, year, tow, hash(dredge, species, age, count, weight_kg) as content, hash(count, weight_kg) as amount
    from raw.survey_catches
    where count > 0 or weight_kg > 0
    union all
    select survey, year, tow, hash(dredge, species, age, length_mm, count), hash(count) from raw.survey_lengths
    where count > 0
),

catches as (
    select survey, year, tow, sum(content) as catch_digest from caught
    group by all
    having count(distinct amount) >= 6
),

towed as (
    select
        survey, year, tow, min({ 'file_id': file_id, 'row_number': row_number }) as place,
        case
            when count(lat + lon) > 0 then sum(hash(lat, lon, date, depth_m, distance_m, duration_min, swept_km2, gear))
        end as place_digest
    from tows.efforts
    group by all
),

digests as (
    select
        survey, year, tow, place, count(*) over (partition by survey, year) as tows,
        unnest(['position, day and effort', 'catch']) as alike, unnest([place_digest, catch_digest]) as digest
    from towed
    left join catches using (survey, year, tow)
),

twins as (
    select *, arg_min(tow, place) over (partition by survey, year, alike, digest) as first_tow
    from digests
    where digest is not null
    qualify tow != first_tow
),

rare as (
    select * from twins
    where tows >= 4
    qualify count(*) over (partition by survey, year, alike) <= greatest(tows / 10, 1)
)

select
    'warning' as severity, 'survey_tows' as table_name, place['file_id'] as file_id, place['row_number'] as row_number,
    'tow' as column_name, tow as value,
    format('has the same {} as tow "{}". ', string_agg(alike, ', and the same ' order by alike), min(first_tow))
    || 'If one tow was entered under two names, remove one, since both are counted.' as message,
    'record' as extent
from rare
group by place, tow
