-- One row per stock, year, length class and métier: its part of the fishing mortality.
select
    species, stock, year, length_mm, metier, measure,
    estimate, unit, se, cv, ci_low, ci_high, ci_level, ci_method, n, flags, run_id, first_year
from history.cohort_estimates
semi join history.current_cohorts using (species, stock, year, run_id)
where grain = 'metier'
