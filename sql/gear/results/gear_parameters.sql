-- One row per species, gear, method and parameter of its efficiency curve: both methods side by side.
select *
from history.gear_parameters
semi join history.current_gear_runs using (species, run_id)
