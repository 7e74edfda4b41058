-- One row per stock, model and year class that has a spawning biomass but no recruits yet.
select stock, model, year, estimate, unit, se, cv, ci_low, ci_high, ci_level, ci_method, n, flags, run_id, mean
from history.recruitment_forecast
semi join history.current_recruitment_stocks using (stock, run_id)
