-- One row per survey, year, species, measure, sex and age caught.
-- - age: Age in years, up to the plus group; NULL for animals of unknown age.
select
    survey, year, species, measure, sex, age,
    estimate, unit, se, cv, ci_low, ci_high, ci_level, ci_method, n, flags, run_id,
    n_positive, area_covered_share, high_beta_share, gear_variance_share
from history.current_survey_estimates
where zone_type = 'survey' and breakdown = 'sex_age'
