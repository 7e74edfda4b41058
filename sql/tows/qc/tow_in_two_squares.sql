-- One row per dredge whose tow's other dredges are in another square, or in none.
select
    'error' as severity, 'survey_tows' as table_name, file_id, row_number, 'square' as column_name, square as value,
    format('the dredges of tow "{}" are not all in one square. Give them the same square.', tow) as message
from raw.survey_tows
qualify count(distinct coalesce(square, '')) over (partition by survey, year, tow) > 1
