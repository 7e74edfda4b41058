-- One row per pair of gears: the large gear's catch of fully selected animals over the small gear's.
select *
from history.gear_maxima
semi join history.current_gear_runs using (species, run_id)
