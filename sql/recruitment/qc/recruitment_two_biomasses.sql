-- One row per stock whose spawning biomass is given for some years and comes from stock_at_age for others.
with derived as (
    select stock, year from raw.stock_at_age
    except
    select stock, year from raw.recruitment_series
    where spawning_biomass is not null
)

select
    'warning' as severity, 'recruitment_series' as table_name, file_id, row_number,
    'spawning_biomass' as column_name, spawning_biomass::varchar as value,
    format('is given here, but other years of "{}" take it from stock_at_age, in tonnes summed over half a ', stock)
    || 'year: about half of the tonnes present. Check that this column is the same measure.' as message
from raw.recruitment_series
semi join derived using (stock)
where spawning_biomass is not null
qualify row_number() over (partition by stock order by year) = 1
