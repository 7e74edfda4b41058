-- One row per group and set of records that it reads, those of its landings included. A change to them makes the group
-- stale, and an error holds it back.
-- - table_name: Input table of the records.
-- - scope: Values of that table's scope columns, with '' for an empty one.
with observed as (
    select * from discards.groups
),

trips as (
    select trip, year(date) as year from raw.observed_trips
),

recorded as (
    select species, trip, stock from counted.observed_catches
    union
    select species, trip, null from counted.observed_lengths
),

-- A record of an unknown trip could be of any year, and lengths could be of any stock of their species.
listed as (
    select
        species, stock, year, unnest(['observed_catches', 'observed_lengths']) as table_name, [species, trip] as scope
    from recorded
    left join trips using (trip)
    union all
    select species, stock, year, 'specimens', [species, coalesce(stock, ''), coalesce(year::varchar, '')]
    from (select distinct species, stock, year from counted.specimens)
    union all
    select species, coalesce(stock, species), year, 'discards_truths', [species, coalesce(stock, ''), year::varchar]
    from raw.discards_truths
)

select group_key, table_name, scope
from listed
inner join observed using (species)
where (listed.stock = observed.stock) is not false and (listed.year = observed.year) is not false
union
select group_key, 'observed_trips', [trip] from observed
inner join trips using (year)
union
select group_key, 'fleet_effort', [year::varchar] from observed
union
select group_key, table_name, scope from landings.inputs
semi join observed using (group_key)
