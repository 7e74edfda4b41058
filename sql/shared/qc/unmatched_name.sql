-- One row per name in a table of parameters that matches nothing loaded, so that its row is never used.
with named as (
    select
        'gears' as table_name, file_id, row_number,
        unnest(['species', 'stratum']) as column_name, unnest([species, stratum]) as value
    from raw.gears
    union all
    select
        'mean_weights', file_id, row_number,
        unnest(['species', 'region', 'stratum']), unnest([species, region, stratum])
    from raw.mean_weights
    union all
    select 'survey_strata', file_id, row_number, 'neighbour', neighbour from raw.survey_strata
    union all
    select 'stocks', file_id, row_number, 'stock', coalesce(stock, species) from raw.stocks
),

known as (
    select unnest(['stratum', 'neighbour', 'region']) as column_name, unnest([stratum, stratum, region]) as value
    from raw.survey_strata
    union
    select 'species', species from tows.groups
    union
    select 'species', species from raw.species
    union
    select 'stock', unnest([stock, species]) from landings.groups
    union
    select 'stock', unnest([stock, species]) from discards.groups
    union
    select 'stock', unnest([stock, species]) from counted.catch_at_length
    union
    select 'stock', stock from raw.stock_at_age
    union
    select 'stock', stock from raw.recruitment_series
    union
    select 'stock', stock from raw.catch_at_age
)

select
    'warning' as severity, table_name, file_id, min(row_number) as row_number, column_name, value,
    format('"{}" matches no {} in the other tables, so it is not used. ', value, column_name)
    || 'Check its spelling.' as message
from named
anti join known using (column_name, value)
where value is not null
group by table_name, file_id, column_name, value
