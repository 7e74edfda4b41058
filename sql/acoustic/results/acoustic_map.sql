-- One row per survey, year, series, stratum and square of the map: kriged density. Σ area × density is the total.
select *
from history.acoustic_map
semi join history.current_acoustic_runs using (survey, year, series, run_id)
