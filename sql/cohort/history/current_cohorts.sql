-- One row per stock and year that has a published cohort analysis: the run that it comes from.
-- - species: Code or name of the species.
-- - stock: Name of the stock.
-- - year: Year of the catch.
select group_key[1] as species, group_key[2] as stock, try_cast(group_key[3] as integer) as year, run_id
from history.current_groups
where domain = 'cohort'
