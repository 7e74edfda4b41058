-- One row per stock, year, age and measure: the mean of the fish discarded.
-- - measure: length, in mm, or weight, in g.
select
    species, stock, year, age, measure,
    estimate, unit, se, cv, ci_low, ci_high, ci_level, ci_method, n, flags, run_id
from history.discards_estimates
semi join history.current_discards using (species, stock, year, run_id)
where breakdown = 'mean'
