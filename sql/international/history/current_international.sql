-- One row per stock and year that has a published international catch: the run that it comes from.
-- - stock: Name of the stock.
-- - year: Year of the catch.
select group_key[1] as stock, try_cast(group_key[2] as integer) as year, run_id
from history.current_groups
where domain = 'international'
