-- One row per species, region and term: the variance of weight that length explains, and then age.
select *
from history.weight_anova
semi join history.current_weight_runs using (species, run_id)
