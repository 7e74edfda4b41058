-- One row per survey, year, series, period, stratum, direction and lag: the variogram, the covariance and the model.
select *
from history.acoustic_variograms
semi join history.current_acoustic_runs using (survey, year, series, run_id)
