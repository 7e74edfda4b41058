-- One row per stock, year and measure: the mean abundance and biomass of all the length classes.
-- - first_length_mm: Lower bound of the first class, in mm: that of the shortest fish caught.
select
    species, stock, year, measure,
    estimate, unit, se, cv, ci_low, ci_high, ci_level, ci_method, n, flags, run_id, first_year,
    min(length_mm) over (partition by species, stock, year) as first_length_mm
from history.cohort_estimates
semi join history.current_cohorts using (species, stock, year, run_id)
qualify grain = 'total'
