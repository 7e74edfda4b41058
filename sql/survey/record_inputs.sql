-- One row per group and set of records that it reads, but for fitted weights.
-- - table_name: Input table of the records, or the domain whose results are read.
-- - scope: Values of that table's scope columns, with '' for an empty one; or that domain's group key.
with needed as (
    select * from tows.inputs
    union
    select survey, year, species, 'species', [species] from tows.groups
    union
    select survey, year, species, 'survey_strata', [survey, coalesce(listed_year::varchar, ''), stratum]
    from tows.stratum_parts
    inner join tows.groups using (survey, year)
    union
    select
        survey, year, species, 'mean_weights',
        [species, coalesce(listed_year::varchar, ''), coalesce(listed_region, ''), coalesce(listed_stratum, '')]
    from survey.mean_weight_rows
    union
    select survey, year, species, 'gear', [species]
    from tows.groups
    semi join gear.years using (species)
    cross join survey.settings
    where uses_fitted_curves
)

select group_key, table_name, scope
from needed
inner join tows.groups using (survey, year, species)
