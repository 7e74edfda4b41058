-- One row per species and age: the mean weight over all regions.
select * exclude (sample, region)
from history.weight_at_age
semi join history.current_weight_runs using (species, run_id)
where sample = 'species'
