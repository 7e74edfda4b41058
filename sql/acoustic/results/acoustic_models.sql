-- One row per survey, year, series, period and stratum: the covariance model behind its mean and kriging totals.
select *
from history.acoustic_models
semi join history.current_acoustic_runs using (survey, year, series, run_id)
