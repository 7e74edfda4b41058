-- One row per dredge and species with lengths, whose tow or dredge is not in survey_tows.
select
    'error' as severity, 'survey_lengths' as table_name, file_id, min(row_number) as row_number,
    'tow' as column_name, tow as value,
    format('"{}" (dredge {}) is not in survey_tows for {} {}; ', tow, dredge, survey, year)
    || format('{} row(s) of lengths name it. Correct them, or add the tow and load again.', count(*)) as message
from raw.survey_lengths
anti join raw.survey_tows using (survey, year, tow, dredge)
group by survey, year, tow, dredge, species, file_id
