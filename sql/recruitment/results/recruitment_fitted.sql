-- One row per stock, model and year class: the recruits observed and fitted.
select stock, model, year, recruits, spawning_biomass, fitted, flags, run_id
from history.recruitment_fitted
semi join history.current_recruitment_stocks using (stock, run_id)
