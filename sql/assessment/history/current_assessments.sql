-- One row per stock that has a published assessment: the run that it comes from.
-- - stock: Name of the stock.
select group_key[1] as stock, run_id
from history.current_groups
where domain = 'assessment'
