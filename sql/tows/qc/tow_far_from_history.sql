-- One row per valid dredge whose distance or swept area is under a third of, or over three times, the median of its
-- stratum and gear in earlier years. With fewer than five such dredges, those of its own year count too.
-- - finding_key: What identifies the finding in place of its message.
with efforts as (
    select
        survey, year, stratum, coalesce(gear, '') as gear, file_id, row_number,
        unnest(['distance_m', 'swept_area_m2']) as column_name, unnest([distance_m, swept_area_m2]) as effort
    from tows.records
    where valid
),

years as (
    select distinct survey, year, stratum, gear, column_name from efforts
    where effort > 0
),

histories as (
    select
        survey, years.year, stratum, gear, column_name,
        case
            when count(*) filter (where efforts.year < years.year) >= 5
                then median(effort) filter (where efforts.year < years.year)
            when count(*) >= 5 then median(effort)
        end as usual
    from years
    inner join efforts using (survey, stratum, gear, column_name)
    where efforts.year <= years.year and effort > 0
    group by survey, years.year, stratum, gear, column_name
)

select
    'warning' as severity, 'survey_tows' as table_name, file_id, row_number,
    column_name, format('{:.12g}', effort) as value,
    format('{} is far from the {:.6g} that is usual in stratum "{}". ', value, usual, stratum)
    || 'Check it and its unit, since the catch is divided by it.' as message,
    '' as finding_key
from efforts
inner join histories using (survey, year, stratum, gear, column_name)
where effort > 0 and effort / usual not between 1 / 3 and 3
