-- One row per stock, model, catch option, year and measure. The options part in the second year, that of the advice.
-- - measure: Those of assessment_summary, or risk_below_b_lim: the probability of a spawning biomass under b_lim_t.
select
    stock, model, scenario, year, measure,
    estimate, unit, se, cv, ci_low, ci_high, ci_level, ci_method, n, flags, run_id
from history.assessment_estimates
semi join history.current_assessments using (stock, run_id)
where grain = 'forecast'
