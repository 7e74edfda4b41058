-- One row per acoustic group that has published results: the run that they come from.
select distinct survey, year, series, run_id
from history.current_acoustic_estimates
