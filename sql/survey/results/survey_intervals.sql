-- One row per survey total, interval method and level: every method side by side, at 90% and at the chosen level.
select
    survey, year, species, measure, method,
    estimate, unit, se, cv, bounds.ci_low, bounds.ci_high, bounds.ci_level, bounds.ci_method, n, flags, run_id
from history.survey_intervals as bounds
inner join results.survey_total using (survey, year, species, measure, run_id)
