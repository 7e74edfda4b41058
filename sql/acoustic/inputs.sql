-- One row per group and set of records that it reads. A change to them makes the group stale; an error holds it back.
-- - table_name: Input table of the records.
-- - scope: Values of that table's scope columns, with '' for an empty one.
with other as (
    select distinct survey, year, series from raw.acoustic_samples
    where absent_is_zero
)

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
union all
-- A series takes zeros from the intervals of the others.
select distinct [survey, year::varchar, own.series], 'acoustic_samples', [survey, year::varchar, other.series]
from (
    select distinct survey, year, series from acoustic.intervals
    where absent_is_zero
) as own
inner join other
    using (survey, year)
where own.series != other.series
