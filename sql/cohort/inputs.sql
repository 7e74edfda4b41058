-- One row per analysis and set of records that it reads, those of its landings included: so a changed box makes it
-- stale, and an error that holds its landings back holds it back too.
-- - table_name: Input table of the records, or "weight" for that domain's results.
-- - scope: Values of that table's scope columns, with '' for an empty one.
with years as (
    select * from cohort.years
    inner join cohort.parameters using (species, stock)
)

select
    group_key,
    unnest(['stocks', 'species', 'catch_at_length', 'catch_at_length']) as table_name,
    unnest([
        [species, coalesce(listed_stock, '')],
        [species],
        [species, stock, catch_year::varchar],
        [species, coalesce(nullif(stock, species), ''), catch_year::varchar]
    ]) as scope
from years
union
select group_key, 'weight', [species]
from years
semi join weight.groups using (species)
where lacks_weight
union
select years.group_key, table_name, scope
from years
inner join landings.inputs as landed on landed.group_key = [species, stock, catch_year::varchar]
where not is_given
union
select years.group_key, table_name, scope
from years
inner join discards.inputs as observed on observed.group_key = [species, stock, catch_year::varchar]
cross join meta.settings
where not is_given and table_name != 'discards_truths' and name = 'cohort.with_discards' and value = 'true'
