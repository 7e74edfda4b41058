-- One row per stock, year and source of its row in total_catch_at_age. A domain that reads that view lists these.
-- - group_key: Stock and year as one list.
-- - table_name: Input table of the records, or the domain whose results are read.
-- - scope: Values of that table's scope columns, or the key of that domain's group.
with given as (
    select stock, year, country from raw.catch_at_age
    union
    select stock, year, country from raw.submitted_catches
),

own as (
    select stock, year, 'landings' as table_name, group_key as scope from landings.groups
    union all
    select stock, year, 'discards', group_key from discards.groups
),

listed as (
    select stock, year, unnest(['catch_at_age', 'submitted_catches']) as table_name, [stock, year::varchar] as scope
    from given
    union all
    select stock, year, 'international', [stock, year::varchar] from given
    where country is not null
    union all
    select * from own
)

select distinct stock, year, [stock, year::varchar] as group_key, table_name, scope from listed
