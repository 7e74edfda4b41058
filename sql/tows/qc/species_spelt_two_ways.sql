-- One row per spelling of a species in a survey's year that differs only by case from another there, or from one in a
-- table of parameters: each would be estimated on its own, or without its parameters.
with spellings as (
    select 'survey_catches' as table_name, survey, year, species, file_id, min(row_number) as row_number
    from raw.survey_catches
    group by all
    union all
    select 'survey_lengths', survey, year, species, file_id, min(row_number)
    from raw.survey_lengths
    group by all
),

others as (
    select survey, year, species as spelling from spellings
    union
    select null, null, species from raw.species
    union
    select null, null, species from raw.gears
    union
    select null, null, species from raw.mean_weights
)

select
    'error' as severity, table_name, file_id, row_number, 'species' as column_name, species as value,
    format('"{}" is also written "{}". Spell it one way in every table.', species, min(spelling)) as message
from spellings
inner join others on lower(species) = lower(spelling) and species != spelling
where others.survey is null or (spellings.survey = others.survey and spellings.year = others.year)
group by table_name, file_id, row_number, species
