-- One row per stock, year, total and source of its variance.
select species, stock, year, measure, source, variance, share, run_id
from history.cohort_variances
semi join history.current_cohorts using (species, stock, year, run_id)
where length_mm is null
