-- One row per survey, year, species, measure, unit of effort and age caught: the mean catch rate.
select
    survey, year, species, measure, per, age,
    estimate, unit, se, cv, ci_low, ci_high, ci_level, ci_method, n, flags, run_id
from history.survey_indices
semi join history.current_surveys using (survey, year, species, run_id)
where breakdown = 'age'
