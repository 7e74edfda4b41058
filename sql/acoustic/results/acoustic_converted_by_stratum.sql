-- One row per survey, year, series, period, method, measure and stratum: NASC as individuals and tonnes.
-- - stratum: Identifier of the stratum.
select
    survey, year, series, period, method, measure, stratum,
    estimate, unit, se, cv, ci_low, ci_high, ci_level, ci_method, n, flags, run_id,
    area_nmi2, systematic_cv, combined_cv
from history.current_acoustic_conversions
where stratum is not null
