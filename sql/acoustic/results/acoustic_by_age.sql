-- One row per survey, year, species, method, measure and age.
select
    survey, year, species, method, measure, age,
    estimate, unit, se, cv, ci_low, ci_high, ci_level, ci_method, n, flags, run_id,
    series
from history.current_acoustic_fish
where breakdown = 'age' and stratum is null
