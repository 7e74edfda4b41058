-- One row per sale or quarter's total that has a weight: its share of its table's weight for the stock and year.
-- - table_name: Input table of the record.
-- - share: That share.
with weighed as (
    select
        'sales' as table_name, species, coalesce(stock, species) as stock, year(date)::integer as year,
        quarter(date)::integer as quarter, port, category, weight_kg, boxes, file_id, row_number
    from counted.sales
    where weight_kg between 1e-9 and 1e15
    union all by name
    select
        'landing_totals' as table_name, species, coalesce(stock, species) as stock, year, quarter, port, category,
        weight_kg, file_id, row_number
    from counted.landing_totals
    where weight_kg between 1e-9 and 1e15
),

years as (
    select table_name, species, stock, year, sum(weight_kg) as year_kg from weighed
    group by all
)

select weighed.*, weight_kg / year_kg as share
from weighed
inner join years using (table_name, species, stock, year)
