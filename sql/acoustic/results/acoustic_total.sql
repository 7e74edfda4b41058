-- One row per survey, year, series, period and method: the total over strata, in density × nmi².
select
    survey, year, series, period, method,
    estimate, unit, se, cv, ci_low, ci_high, ci_level, ci_method, n, flags, run_id,
    area_nmi2, systematic_cv, combined_cv, cv_without_autocorrelation
from history.current_acoustic_estimates
where stratum is null
