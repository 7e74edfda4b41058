-- One row per survey, year, species, age and measure. Each aged fish counts for the animals that it stands for.
select
    survey, year, species, age, measure,
    estimate, unit, se, cv, ci_low, ci_high, ci_level, ci_method, n, flags, run_id
from history.survey_means
semi join history.current_surveys using (survey, year, species, run_id)
