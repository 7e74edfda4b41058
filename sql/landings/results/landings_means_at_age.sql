-- One row per stock, year, age and measure: the mean of the fish landed. Each length counts as often as it was landed.
-- - measure: length, in mm, or weight, in g.
select
    species, stock, year, age, replace(breakdown, 'mean_', '') as measure,
    estimate, unit, se, cv, ci_low, ci_high, ci_level, ci_method, n, flags, run_id,
    degrees_of_freedom, weight_covered_share
from history.current_landings_estimates
where zone_type = 'year' and breakdown in ('mean_length', 'mean_weight')
