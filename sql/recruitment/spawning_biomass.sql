-- One row per stock and year of stock_at_age: the spawning biomass of its mature ages (equations 5 and 6).
-- - spawning_biomass: Integral of numbers times weight, in tonne-years; NULL where an age's is unknown, or all are 0.
-- - ages: Number of mature ages listed.
-- - lacks_ages: Whether other years of the stock list a mature age that this one does not.
with spawners as (
    select stock, year, spawning_biomass as at_age, count(distinct age) over (partition by stock) as stock_ages
    from recruitment.spawners_at_age
)

select
    stock, year,
    case when count(at_age) = count(*) and sum(at_age) > 0 and isfinite(sum(at_age)) then sum(at_age) end
        as spawning_biomass,
    count(*) as ages,
    count(*) < max(stock_ages) as lacks_ages
from spawners
group by stock, year
