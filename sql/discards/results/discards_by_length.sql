-- One row per stock, year, measure and length class: the discards of the whole fleet. The weight of each trip's
-- discards is shared between its classes, so the biomass adds up to the total.
select
    species, stock, year, measure, length_mm,
    estimate, unit, se, cv, ci_low, ci_high, ci_level, ci_method, n, flags, run_id
from history.discards_estimates
semi join history.current_discards using (species, stock, year, run_id)
where breakdown = 'length'
