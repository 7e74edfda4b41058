-- One row per group and set of records that it reads. A change to them makes the group stale; an error holds it back.
-- - table_name: Input table of the records.
-- - scope: Values of that table's scope columns, with '' for an empty one.
select
    group_key,
    unnest(['acoustic_samples', 'acoustic_truths', 'acoustic_models']) as table_name,
    unnest([group_key, group_key, [survey, coalesce(listed_year::varchar, ''), coalesce(listed_series, '')]]) as scope
from acoustic.given_models
union all
select group_key, 'acoustic_covariances', [survey] from acoustic.given_models
where shape = 'table'
union all
select group_key, 'acoustic_strata', [survey, coalesce(listed_year::varchar, ''), stratum]
from acoustic.groups
inner join acoustic.strata using (survey, year)
