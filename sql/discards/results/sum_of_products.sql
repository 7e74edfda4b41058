-- One row per stock, year and fraction: numbers times mean weights, with no scaling, against the weight of the catch.
with published as (
    select *, 'landed' as fraction from history.current_landings
    union all
    select *, 'discarded' from history.current_discards
)

select * from history.sums_of_products
semi join published using (species, stock, year, fraction, run_id)
