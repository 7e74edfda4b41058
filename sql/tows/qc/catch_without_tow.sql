-- One row per catch whose tow, or dredge, is not in survey_tows.
select
    'error' as severity, 'survey_catches' as table_name, file_id, row_number, 'tow' as column_name, tow as value,
    format('"{}" (dredge {}) is not in survey_tows for {} {}. ', tow, dredge, survey, year)
    || 'Correct the row, or add the tow and load again.' as message
from raw.survey_catches
anti join raw.survey_tows using (survey, year, tow, dredge)
