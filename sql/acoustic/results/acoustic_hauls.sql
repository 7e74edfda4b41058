-- One row per survey, year, series, stratum or transect, and haul that identified its echoes.
select *
from history.acoustic_hauls
semi join history.current_acoustic_runs using (survey, year, series, run_id)
