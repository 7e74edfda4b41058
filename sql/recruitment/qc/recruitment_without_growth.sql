-- One row per stock in stock_at_age, and parameter of equation 6 that stocks does not give it exactly once.
with aged as (
    select stock, file_id, row_number
    from raw.stock_at_age
    qualify row_number() over (partition by stock order by file_id, row_number) = 1
),

growth as (
    select * replace (coalesce(stock, species) as stock) from raw.stocks
),

parameters as (
    select
        file_id, row_number,
        unnest(['winf_g', 'k_per_year', 't0_years', 'maturity_age']) as column_name,
        unnest([winf_g, k_per_year, t0_years, maturity_age]) as parameter
    from growth
    semi join aged using (stock)
)

select
    'error' as severity, 'stock_at_age' as table_name, aged.file_id, aged.row_number, 'stock' as column_name,
    aged.stock as value,
    format('"{}" has {} rows in stocks, and its spawning biomass needs one. ', aged.stock, count(growth.stock))
    || 'Give it one row there, with winf_g, k_per_year, t0_years and maturity_age.' as message
from aged
left join growth on aged.stock = growth.stock
group by aged.stock, aged.file_id, aged.row_number
having count(growth.stock) != 1
union all
select
    'error', 'stocks', file_id, row_number, column_name, null,
    'is empty, but the stock is in stock_at_age, and its spawning biomass needs it. Fill it in.'
from parameters
where parameter is null
union all
select
    'error', 'stocks', file_id, row_number, 't0_years', t0_years::varchar,
    format('{} is above maturity_age, which would give spawners a negative weight. Correct one of them.', t0_years)
from growth
semi join aged using (stock)
where t0_years > maturity_age
