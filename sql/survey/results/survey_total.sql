-- One row per survey, year, species and measure: the total over all sampled strata.
select
    survey, year, species, measure,
    estimate, unit, se, cv, ci_low, ci_high, ci_level, ci_method, n, flags, run_id,
    n_positive, area_covered_share, high_beta_share, gear_variance_share, weight_variance_share, largest_tow_share
from history.current_survey_estimates
where zone_type = 'survey' and breakdown = 'all'
