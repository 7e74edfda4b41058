-- One row per species that has published weights: the run that they come from.
-- - species: Code or name of the species.
select group_key[1] as species, run_id
from history.current_groups
where domain = 'weight'
