-- One row per group and set of records that it reads. A change to them makes the group stale; an error holds it back.
-- - table_name: Input table of the records.
-- - scope: Values of that table's scope columns, with '' for an empty one.
with landed as (
    select * from landings.groups
),

fish as (
    select port, date, species, box, recorded_box, bool_or(length_type != 'total') as is_headless
    from counted.box_fish
    group by all
),

-- A box whose stock cannot be told, or that is only named by its fish, could belong to any stock of the species.
boxes as (
    select
        species, year(date) as year, port, is_headless,
        case when not has_several_stocks then stock end as stock,
        [species, port, date::varchar, recorded_box] as scope
    from landings.box_origins
    full join fish using (port, date, species, box, recorded_box)
),

headless as (
    select distinct species, year from boxes
    where is_headless
),

specimens as (
    select
        species, stock, year, [species, coalesce(stock, ''), coalesce(year::varchar, '')] as scope,
        bool_or(dorsal_length_mm is not null) as has_dorsal
    from counted.specimens
    group by all
),

listed as (
    select species, year, stock, unnest(['boxes', 'box_fish']) as table_name, scope from boxes
    union all
    select species, year, stock, 'auctions', unnest([[port, ''], [port, species]]) from boxes
    union all
    select
        species, year(date), coalesce(stock, species), unnest(['sales', 'auctions', 'auctions']),
        unnest([[species, coalesce(stock, ''), port, date::varchar], [port, ''], [port, species]])
    from (select distinct species, stock, port, date from counted.sales)
    union all
    select
        species, year, coalesce(stock, species), unnest(['landing_totals', 'auctions', 'auctions']),
        unnest([[species, coalesce(stock, ''), year::varchar], [port, ''], [port, species]])
    from counted.landing_totals
    union all
    select species, year, coalesce(stock, species), 'landings_truths', [species, coalesce(stock, ''), year::varchar]
    from raw.landings_truths
    union all
    select species, unnest([year, coalesce(year(date), year)]), coalesce(stock, species), 'sampling_units', scope
    from (select distinct species, stock, year, date, [scheme, year::varchar] as scope from counted.sampling_units)
    union all
    -- The key takes the specimens of its year; the biometric fits take those of every year.
    select species, year, stock, 'specimens', scope from specimens
    union all
    select species, headless.year, specimens.stock, 'specimens', scope
    from specimens
    inner join headless using (species)
    where has_dorsal
)

select distinct group_key, table_name, scope
from listed
inner join landed using (species)
where (listed.stock = landed.stock) is not false and (listed.year = landed.year) is not false
