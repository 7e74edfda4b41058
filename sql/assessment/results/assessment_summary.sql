-- One row per stock, model, year and measure. The catch of the state-space model is the fitted one.
-- - measure: recruits, in individuals; spawning_biomass or catch, in tonnes; or mean_f, per year.
select
    stock, model, year, measure,
    estimate, unit, se, cv, ci_low, ci_high, ci_level, ci_method, n, flags, run_id
from history.assessment_estimates
semi join history.current_assessments using (stock, run_id)
where grain = 'summary'
