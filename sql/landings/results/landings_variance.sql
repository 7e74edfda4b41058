-- One row per stock, year and stage of sampling. The terms, and the components, add up to the total's variance.
select species, stock, year, stage, variance_term, variance_component, run_id
from history.landings_variances
semi join history.current_landings using (species, stock, year, run_id)
where age is null and port is null
