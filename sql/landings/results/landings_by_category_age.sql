-- One row per stock and year, commercial category, age: the number of fish landed, in all ports.
select
    species, stock, year, category, age,
    estimate, unit, se, cv, ci_low, ci_high, ci_level, ci_method, n, flags, run_id,
    degrees_of_freedom, weight_covered_share
from history.current_landings_estimates
where zone_type = 'category' and breakdown = 'age'
