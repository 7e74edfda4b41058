-- One row per survey and year that has tows but no catch or length of any species, at its first tow.
select
    'warning' as severity, 'survey_tows' as table_name, file_id, min(row_number) as row_number,
    'year' as column_name, year::varchar as value,
    format('{} {} has tows but no catches, so nothing is estimated for it. ', survey, year)
    || 'Load its survey_catches or survey_lengths, or correct the survey and year.' as message
from raw.survey_tows
anti join tows.groups using (survey, year)
group by survey, year, file_id
