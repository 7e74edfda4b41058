-- One row per group and set of records that it reads. A change to them makes the group stale; an error holds it back.
-- - table_name: Input table of the records.
-- - scope: Values of that table's scope columns, with '' for an empty one.
with other as (
    select distinct survey, year, series from raw.acoustic_samples
    where absent_is_zero
),

sparse as (
    select distinct survey, year, series from acoustic.intervals
    where absent_is_zero
),

heard as (
    select *, [survey, year::varchar, series] as group_key from acoustic.target_strengths
),

of_echoes as (
    select
        group_key,
        unnest(['acoustic_samples', 'acoustic_truths', 'acoustic_models']) as table_name,
        unnest([group_key, group_key, [survey, coalesce(listed_year::varchar, ''), coalesce(listed_series, '')]])
            as scope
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
    select [survey, year::varchar, sparse.series], 'acoustic_samples', [survey, year::varchar, other.series]
    from sparse
    inner join other using (survey, year)
),

of_fish as (
    select
        group_key,
        unnest([
            'target_strengths', 'acoustic_assignments', 'survey_tows', 'survey_catches', 'survey_lengths', 'species'
        ]) as table_name,
        unnest([
            listed_scope, group_key[:2], group_key[:2], group_key[:2] || [species], group_key[:2] || [species],
            [species]
        ]) as scope
    from heard
    union all
    select group_key, 'specimens', [species, coalesce(stock, ''), year::varchar]
    from counted.specimens
    inner join heard using (survey, year, species)
    union all
    select group_key, 'weight', [species] from heard
    semi join weight.groups using (species)
),

own as (
    select * from of_echoes
    union all
    select * from of_fish
),

-- A species whose echoes are in several series is the sum of them, so each reads what the others read.
linked as (
    select distinct reader.group_key, others.group_key as other_key
    from heard as reader
    inner join heard as others using (survey, year, species)
)

select * from own
union
select linked.group_key, table_name, scope
from linked
inner join own on linked.other_key = own.group_key
