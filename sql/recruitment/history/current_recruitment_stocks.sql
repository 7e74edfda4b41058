-- One row per stock that has published recruitment models: the run that they come from.
-- - stock: Name of the stock.
select group_key[1] as stock, run_id
from history.current_groups
where domain = 'recruitment'
