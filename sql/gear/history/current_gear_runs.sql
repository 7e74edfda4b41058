-- One row per species that has a published gear calibration: the run that it comes from.
-- - species: Code or name of the species.
select group_key[1] as species, run_id
from history.current_groups
where domain = 'gear'
