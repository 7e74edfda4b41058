-- One row per total or class that is there twice: once with no stock, and once with its species as the stock.
with records as (
    select
        'landing_totals' as table_name, file_id, row_number, species, stock,
        [recorded_species, port, year::varchar, quarter::varchar, area, category, metier] as others
    from counted.landing_totals
    union all
    select 'catch_at_length', file_id, row_number, species, stock, [recorded_species, year::varchar, length_mm::varchar]
    from counted.catch_at_length
)

select
    'error' as severity, table_name, file_id, row_number, 'stock' as column_name, stock as value,
    'is the same record as another, since an empty stock is the species. Remove one of them.' as message
from records
qualify count(*) over (partition by table_name, species, coalesce(stock, species), others) > 1
