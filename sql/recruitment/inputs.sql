-- One row per group and set of records that it reads. A change to them makes the group stale; an error holds it back.
-- - table_name: Input table of the records, or "survey" for that domain's results.
-- - scope: Values of that table's scope columns, with '' for an empty one; or the survey's group key.
with surveyed as (
    select group_key as scope from tows.groups
    union
    select group_key from history.current_groups
    where domain = 'survey'
),

needed as (
    select
        stock,
        unnest([
            'recruitment_series', 'recruitment_covariates', 'recruitment_truths', 'temperatures', 'stock_at_age'
        ]) as table_name,
        group_key as scope
    from recruitment.groups
    union
    select coalesce(stock, species), 'stocks', [species, coalesce(stock, '')]
    from raw.stocks
    where coalesce(stock, species) in (select aged.stock from raw.stock_at_age as aged)
    union
    select stock, 'survey', scope
    from recruitment.survey_links
    inner join surveyed on survey = scope[1] and species = scope[3]
)

select group_key, table_name, scope
from needed
inner join recruitment.groups using (stock)
