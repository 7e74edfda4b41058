-- One row per group and set of records that it reads, but for fitted weights.
-- - table_name: Input table of the records, or the domain whose results are read.
-- - scope: Values of that table's scope columns, with '' for an empty one; or that domain's group key.
with needed as (
    select
        survey, year, species,
        unnest(['survey_catches', 'survey_lengths', 'survey_tows', 'survey_truths', 'species']) as table_name,
        unnest([group_key, group_key, [survey, year::varchar], group_key, [species]]) as scope
    from survey.groups
    union
    select survey, year, species, 'survey_strata', [survey, coalesce(listed_year::varchar, ''), stratum]
    from survey.strata
    inner join survey.groups using (survey, year)
    union
    select survey, year, species, 'gears', [gear, coalesce(listed_species, ''), coalesce(listed_stratum, '')]
    from survey.gear_rows
    union
    select
        survey, year, species, 'mean_weights',
        [species, coalesce(listed_year::varchar, ''), coalesce(listed_region, ''), coalesce(listed_stratum, '')]
    from survey.mean_weight_rows
    union
    select survey, year, species, 'gear', [species]
    from survey.groups
    semi join gear.years using (species)
    cross join survey.settings
    where uses_fitted_curves
)

select group_key, table_name, scope
from needed
inner join survey.groups using (survey, year, species)
