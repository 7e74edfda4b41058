-- One row: the settings of stocktake.toml that the views of the discards depend on.
-- - chosen_raising: What the published discards are raised by: landings, trips or days_at_sea.
-- - by_quarter: Whether quarters are strata.
-- - by_metier: Whether métiers are strata.
-- - by_area: Whether areas are strata.
select
    max(value) filter (where name = 'discards.raise_by') as chosen_raising,
    bool_or(name = 'discards.strata' and contains(value, 'quarter')) as by_quarter,
    bool_or(name = 'discards.strata' and contains(value, 'metier')) as by_metier,
    bool_or(name = 'discards.strata' and contains(value, 'area')) as by_area
from meta.settings
