-- One row per survey, year, species, measure, sex and length caught.
-- - length_mm: Lower edge of the class, or else the length as recorded, in mm; NULL for animals of unknown length.
select
    survey, year, species, measure, sex, length_mm,
    estimate, unit, se, cv, ci_low, ci_high, ci_level, ci_method, n, flags, run_id,
    n_positive, area_covered_share, high_beta_share, gear_variance_share, class_width_mm
from history.current_survey_estimates
where zone_type = 'survey' and breakdown = 'sex_length'
