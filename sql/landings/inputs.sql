-- One row per group and set of records that it reads. A change to them makes the group stale; an error holds it back.
-- - table_name: Input table of the records.
-- - scope: Values of that table's scope columns, with '' for an empty one.
with landed as (
    select * from landings.groups
),

fish as (
    select distinct port, date, species, box from raw.box_fish
),

-- A box whose stock cannot be told, or that is only named by its fish, could belong to any stock of the species.
boxes as (
    select
        species, year(date) as year, port,
        case when not has_several_stocks then stock end as stock,
        [species, port, date::varchar, box] as scope
    from landings.box_origins
    full join fish using (port, date, species, box)
),

listed as (
    select species, year, stock, unnest(['boxes', 'box_fish']) as table_name, scope from boxes
    union all
    select species, year, stock, 'auctions', unnest([[port, ''], [port, species]]) from boxes
    union all
    select
        species, year(date), coalesce(stock, species), unnest(['sales', 'auctions', 'auctions']),
        unnest([[species, coalesce(stock, ''), port, date::varchar], [port, ''], [port, species]])
    from (select distinct species, stock, port, date from raw.sales)
    union all
    select
        species, year, coalesce(stock, species), unnest(['landing_totals', 'auctions', 'auctions']),
        unnest([[species, coalesce(stock, ''), year::varchar], [port, ''], [port, species]])
    from raw.landing_totals
    union all
    select species, year, coalesce(stock, species), 'landings_truths', [species, coalesce(stock, ''), year::varchar]
    from raw.landings_truths
    union all
    -- The key takes the specimens of its year; the biometric fits take those of every year.
    select
        species, case when not has_headless_measure then year end, stock, 'specimens',
        [species, coalesce(stock, ''), coalesce(year::varchar, '')]
    from (
        select species, stock, year, bool_or(dorsal_length_mm is not null) as has_headless_measure
        from raw.specimens
        group by all
    )
)

select distinct group_key, table_name, scope
from listed
inner join landed using (species)
where (listed.stock = landed.stock) is not false and (listed.year = landed.year) is not false
