-- One row per survey, year, species, measure and stratum, sampled or not.
-- - stratum: Identifier of the stratum.
select
    survey, year, species, measure, zone as stratum,
    estimate, unit, se, cv, ci_low, ci_high, ci_level, ci_method, n, flags, run_id,
    n_positive, area_covered_share, high_beta_share, gear_variance_share
from history.current_survey_estimates
where zone_type = 'stratum' and breakdown = 'all'
