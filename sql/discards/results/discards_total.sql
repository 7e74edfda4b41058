-- One row per stock, year and measure: the discards of the whole fleet, by the raise_by of the settings.
select
    species, stock, year, measure,
    estimate, unit, se, cv, ci_low, ci_high, ci_level, ci_method, n, flags, run_id, raise_by
from history.discards_estimates
semi join history.current_discards using (species, stock, year, run_id)
where breakdown = 'all' and is_chosen
