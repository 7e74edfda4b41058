-- The rows of history.landings_estimates that are the latest of their group.
select *
from history.landings_estimates
semi join history.current_landings using (species, stock, year, run_id)
