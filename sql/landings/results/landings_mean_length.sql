-- One row per stock, year and age: the mean total length of the fish landed, from the middles of their classes.
select
    species, stock, year, age,
    estimate, unit, se, cv, ci_low, ci_high, ci_level, ci_method, n, flags, run_id,
    degrees_of_freedom, weight_covered_share
from history.current_landings_estimates
where zone_type = 'year' and breakdown = 'mean_length'
