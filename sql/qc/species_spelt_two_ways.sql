-- One row per spelling of a species that differs from another only by case: each would be estimated on its own.
with spellings as (
    select 'survey_catches' as table_name, survey, year, species, file_id, min(row_number) as row_number
    from raw.survey_catches
    group by all
    union all
    select 'survey_lengths', survey, year, species, file_id, min(row_number)
    from raw.survey_lengths
    group by all
)

select
    'error' as severity, table_name, file_id, row_number, 'species' as column_name, species as value,
    format('"{}" is also written with other capitals in {} {}. ', species, survey, year)
    || 'Spell it one way, or give different species names that differ by more.' as message
from spellings
qualify count(distinct species) over (partition by survey, year, lower(species)) > 1
