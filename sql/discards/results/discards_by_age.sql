-- One row per stock, year, measure and age: the discards of the whole fleet. They add up to those at length.
select
    species, stock, year, measure, age,
    estimate, unit, se, cv, ci_low, ci_high, ci_level, ci_method, n, flags, run_id
from history.discards_estimates
semi join history.current_discards using (species, stock, year, run_id)
where breakdown = 'age'
