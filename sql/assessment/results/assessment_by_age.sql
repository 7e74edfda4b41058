-- One row per stock, model, year, age and measure.
-- - measure: abundance on 1 January, in individuals; or fishing_mortality, per year.
select
    stock, model, year, age, measure,
    estimate, unit, se, cv, ci_low, ci_high, ci_level, ci_method, n, flags, run_id
from history.assessment_estimates
semi join history.current_assessments using (stock, run_id)
where grain = 'age'
