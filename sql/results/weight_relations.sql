-- One row per species, sample and method: every length-weight relation, the pooled ones included.
select *
from history.weight_relations
semi join history.current_weight_runs using (species, run_id)
