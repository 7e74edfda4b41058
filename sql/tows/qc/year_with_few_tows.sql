-- One row per survey and year with under half the valid tows of its earlier years' median, at its first tow.
with years as (
    select
        survey, year,
        count(distinct tow) filter (where valid) as tows,
        min({ 'file_id': file_id, 'row_number': row_number }) as place
    from raw.survey_tows
    group by survey, year
),

compared as (
    select
        survey, year, tows, place,
        median(tows) over (partition by survey order by year rows between 5 preceding and 1 preceding) as usual_tows
    from years
)

select
    'warning' as severity, 'survey_tows' as table_name, place['file_id'] as file_id, place['row_number'] as row_number,
    'year' as column_name, year::varchar as value,
    format('{} {} has {} valid tows, against {:.0f} in a usual year before it. ', survey, year, tows, usual_tows)
    || 'Check that all its files are loaded, and that no row has the wrong year.' as message,
    tows::varchar as finding_key
from compared
where usual_tows >= 10 and tows < usual_tows / 2
