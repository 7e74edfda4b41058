-- One row per survey, year, species, method, measure and length class.
select
    survey, year, species, method, measure, length_mm,
    estimate, unit, se, cv, ci_low, ci_high, ci_level, ci_method, n, flags, run_id,
    class_width_mm, series
from history.current_acoustic_fish
where breakdown = 'length' and stratum is null
