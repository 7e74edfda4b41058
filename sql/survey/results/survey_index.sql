-- One row per survey, year, species, measure and unit of effort: the mean catch rate, with no correction for the gear.
select
    survey, year, species, measure, per,
    estimate, unit, se, cv, ci_low, ci_high, ci_level, ci_method, n, flags, run_id
from history.survey_indices
semi join history.current_surveys using (survey, year, species, run_id)
where breakdown = 'all'
