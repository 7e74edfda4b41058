-- One row per stock, year and first-stage stratum of a sampling design: the weight landed, by the design alone.
select
    species, stock, year, scheme, stratum,
    estimate, unit, se, cv, ci_low, ci_high, ci_level, ci_method, n, flags, run_id, degrees_of_freedom
from history.landings_design_totals
semi join history.current_landings using (species, stock, year, run_id)
