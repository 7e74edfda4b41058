-- One row per group and set of records that it reads. A change to them makes the group stale; an error holds it back.
-- - table_name: Input table of the records, or the name of an earlier domain for its results.
-- - scope: Values of that table's scope columns, with '' for an empty one; or that domain's group key.
with assessed as (
    select * from assessment.stocks
    where is_assessed_by_age or cohort_year is not null
),

earlier as (
    select domain, group_key as scope from history.current_groups
    union
    select 'survey', group_key from tows.groups
),

by_age as (
    select
        stock,
        unnest([
            'indices_at_age', 'covariances_at_age', 'biology_at_age', 'assessment_options', 'assessment_truths'
        ]) as table_name,
        group_key as scope
    from assessed
    union
    select stock, table_name, scope from international.total_inputs
    union
    select stock, unnest(['survey', 'survey_tows']), unnest([scope, scope[1:2]])
    from assessment.surveys
    inner join earlier on domain = 'survey' and survey = scope[1] and species = scope[3]
    union
    select stock, 'recruitment', group_key
    from assessed
    semi join meta.settings on name = 'assessment.stocks.' || stock || '.recruitment_forecast' and value is not null
)

select group_key, table_name, scope
from by_age
inner join assessed using (stock)
where is_assessed_by_age
union
select group_key, 'stocks', [species, coalesce(listed.stock, '')]
from assessed
inner join raw.stocks as listed using (species)
union
select group_key, 'cohort', [species, stock, cohort_year::varchar]
from assessed
where cohort_year is not null
