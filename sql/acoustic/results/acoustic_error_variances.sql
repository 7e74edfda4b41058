-- One row per survey, year, series, period, stratum and source: the error variance by each way that the data allow.
select *
from history.acoustic_error_variances
semi join history.current_acoustic_runs using (survey, year, series, run_id)
