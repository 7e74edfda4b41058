-- One row per stock, year, port, quarter and stage of sampling. The terms, and the components, add up to the variance
-- in landings_by_quarter.
select species, stock, year, port, quarter, stage, variance_term, variance_component, run_id
from history.landings_variances
semi join history.current_landings using (species, stock, year, run_id)
where age is null and port is not null
