-- One row per pair of gears and length: the ratio of their catches, observed and fitted.
select *
from history.gear_ratios
semi join history.current_gear_runs using (species, run_id)
