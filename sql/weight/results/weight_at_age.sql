-- One row per species, region and age: the mean weight, Σ n a L^b / n over the lengths of that age.
select * exclude (sample)
from history.weight_at_age
semi join history.current_weight_runs using (species, run_id)
where sample = 'region'
