-- One row per stock, year, length class and measure. number_entering is per year, and does not add over classes.
select
    species, stock, year, length_mm, measure,
    estimate, unit, se, cv, ci_low, ci_high, ci_level, ci_method, n, flags, run_id, first_year
from history.cohort_estimates
semi join history.current_cohorts using (species, stock, year, run_id)
where grain = 'length'
