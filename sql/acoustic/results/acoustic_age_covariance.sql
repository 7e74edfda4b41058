-- One row per survey, year, species, method and pair of ages, in both orders: the covariance of their numbers.
select * exclude (series), series
from history.acoustic_age_covariances
semi join history.current_acoustic_runs using (survey, year, series, run_id)
