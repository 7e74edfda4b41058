-- One row per stock, model and point of its stock-recruit curve, up to the largest spawning biomass fitted.
select stock, model, spawning_biomass, recruits, flags, run_id
from history.recruitment_curves
semi join history.current_recruitment_stocks using (stock, run_id)
