-- One row per stock and year, port and quarter, length class: the number of fish landed.
select
    species, stock, year, port, quarter, length_mm,
    estimate, unit, se, cv, ci_low, ci_high, ci_level, ci_method, n, flags, run_id,
    degrees_of_freedom, weight_covered_share
from history.current_landings_estimates
where zone_type = 'quarter' and breakdown = 'length'
