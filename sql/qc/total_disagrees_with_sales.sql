-- One row per port's quarter whose totals cannot be matched to its samples, or are under its sales; at its first total.
with quarters as (
    select
        species, stock, year, port, quarter,
        sum(weight_kg) filter (where source = 'total') as total_kg,
        sum(weight_kg) filter (where source = 'sale') as sold_kg,
        bool_and(category is null) filter (where source = 'total')
        and bool_or(category is not null) filter (where source = 'box') as lacks_category
    from landings.records
    group by all
),

totals as (
    select species, coalesce(stock, species) as stock, year, port, quarter, file_id, min(row_number) as row_number
    from raw.landing_totals
    group by all
)

select
    case when lacks_category then 'error' else 'warning' end as severity,
    'landing_totals' as table_name, file_id, row_number,
    case when lacks_category then 'category' else 'weight_kg' end as column_name,
    case when lacks_category is not true then total_kg::varchar end as value,
    case
        when lacks_category then 'is empty, but the port is sampled by category. Give a total for each category.'
        else
            format('the totals of this quarter come to {:.6g} kg, and its sales to {:.6g} kg. ', total_kg, sold_kg)
            || 'A total is used wherever it is given: check that it is complete.'
    end as message
from totals
inner join quarters using (species, stock, year, port, quarter)
where lacks_category or sold_kg > 1.02 * total_kg
