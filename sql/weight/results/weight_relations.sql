-- One row per species, sample and method: every length-weight relation, the pooled ones included.
-- - is_usable: Whether it is of the chosen method, and good enough to give a biomass.
select
    *,
    is_chosen and b is not null and not list_has_any(flags, ['poor_weight_fit', 'outlying_specimens']) as is_usable
from history.weight_relations
semi join history.current_weight_runs using (species, run_id)
