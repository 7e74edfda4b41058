-- One row per pair of gears, age group, filter and class of relative catch: the number of tows.
select *
from history.gear_histograms
semi join history.current_gear_runs using (species, run_id)
