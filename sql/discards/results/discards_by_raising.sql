-- One row per stock, year, measure and way of raising that the data allow: the discards of the whole fleet.
select
    species, stock, year, measure, raise_by,
    estimate, unit, se, cv, ci_low, ci_high, ci_level, ci_method, n, flags, run_id
from history.discards_estimates
semi join history.current_discards using (species, stock, year, run_id)
where breakdown = 'all' and (estimate is not null or is_chosen)
