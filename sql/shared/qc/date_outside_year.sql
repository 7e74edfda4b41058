-- One row per survey, year and file with tows or acoustic samples dated in another year, at the first of them.
with dated as (
    select 'survey_tows' as table_name, 'date' as column_name, survey, year, date, file_id, row_number
    from raw.survey_tows
    union all
    select 'acoustic_samples', 'time', survey, year, time::date, file_id, row_number
    from raw.acoustic_samples
)

select
    'warning' as severity, table_name, file_id, min(row_number) as row_number,
    column_name, arg_min(date, row_number)::varchar as value,
    format('{} is not in {}, the year that it is counted in (such rows of {}: {}). ', value, year, survey, count(*))
    || 'Correct the date or the year, or accept this if the survey runs over the new year.' as message,
    md5(string_agg(date::varchar, ' ' order by date)) as finding_key
from dated
where year(date) != year
group by table_name, column_name, survey, year, file_id
