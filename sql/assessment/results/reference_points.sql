-- One row per stock, model, reference point and measure.
-- - measure: mean_f, per year; or yield_per_recruit (landed) or spawning_biomass_per_recruit, in kg.
select
    stock, model, point, measure,
    estimate, unit, se, cv, ci_low, ci_high, ci_level, ci_method, n, flags, run_id, f_multiplier, curve
from history.assessment_estimates
semi join history.current_assessments using (stock, run_id)
where grain = 'point'
