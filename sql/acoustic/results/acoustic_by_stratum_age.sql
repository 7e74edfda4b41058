-- One row per survey, year, species, method, measure, stratum and age.
select
    survey, year, species, method, measure, stratum, age,
    estimate, unit, se, cv, ci_low, ci_high, ci_level, ci_method, n, flags, run_id,
    series
from history.current_acoustic_fish
where breakdown = 'age' and stratum is not null
