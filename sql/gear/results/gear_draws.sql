-- One row per species, gear and draw of its fitted curve: what carries the fit's error into the survey.
select *
from history.gear_draws
semi join history.current_gear_runs using (species, run_id)
