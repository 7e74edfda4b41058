-- One row per stock and year that has published discards: the run that they come from.
-- - species: Code or name of the species.
-- - stock: Name of the stock.
-- - year: Year of the trips.
select group_key[1] as species, group_key[2] as stock, try_cast(group_key[3] as integer) as year, run_id
from history.current_groups
where domain = 'discards'
