-- One row per survey, year, species, method and measure: the fish behind the echoes, by day and night together.
select
    survey, year, species, method, measure,
    estimate, unit, se, cv, ci_low, ci_high, ci_level, ci_method, n, flags, run_id,
    echo_left_out, systematic_cv, series
from history.current_acoustic_fish
where breakdown = 'total' and stratum is null
