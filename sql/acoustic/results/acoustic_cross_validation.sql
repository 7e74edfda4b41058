-- One row per survey, year, series, period, stratum and transect left out: its mean, and what the others predict.
select *
from history.acoustic_cross_validation
semi join history.current_acoustic_runs using (survey, year, series, run_id)
