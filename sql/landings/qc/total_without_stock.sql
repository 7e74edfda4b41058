-- One row per stock sold in a port's quarter whose total names no stock, and so is of none of them; at its first sale.
with sales as (
    select
        species, stock, year(date) as year, port, quarter(date) as quarter, file_id, min(row_number) as row_number
    from counted.sales
    group by all
),

named as (
    select * from sales
    qualify bool_and(coalesce(stock != species, false)) over (partition by species, year, port, quarter)
),

totals as (
    select * from counted.landing_totals
    where stock is null
)

select
    'error' as severity, 'sales' as table_name, file_id, row_number, 'stock' as column_name, stock as value,
    format('is "{}", but landing_totals has no stock for {} at {} in quarter {}. ', stock, species, port, quarter)
    || 'Give the totals their stock.' as message
from named
semi join totals using (species, year, port, quarter)
