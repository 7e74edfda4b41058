-- One row per group that has probably lost a catch to a mistyped survey or year, at the group's first catch.
-- The stray is one of at most three rows of a year with no tows, and its tow is in the year of the row next to it.
with strays as (
    select survey, year, tow, species, file_id, row_number, unnest([row_number - 1, row_number + 1]) as next_row
    from raw.survey_catches
    anti join raw.survey_tows using (survey, year)
    qualify count(*) over (partition by survey, year) <= 3
),

meant as (
    select
        next_to.survey, next_to.year, strays.species, strays.tow, strays.file_id,
        strays.row_number as stray_row, concat_ws(' ', strays.survey, strays.year) as stray_year
    from strays
    inner join raw.survey_catches as next_to on strays.file_id = next_to.file_id and next_row = next_to.row_number
)

select
    'error' as severity, 'survey_catches' as table_name, file_id, min(row_number) as row_number,
    'year' as column_name, year::varchar as value,
    format('row {} is in {}, which has no tows, and may belong to this year. ', min(stray_row), min(stray_year))
    || 'Correct that row, or load its tows.' as message
from meant
semi join raw.survey_tows using (survey, year, tow)
inner join raw.survey_catches using (survey, year, species, file_id)
group by survey, year, species, file_id
