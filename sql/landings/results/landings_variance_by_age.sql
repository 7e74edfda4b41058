-- One row per stock, year, age and stage of sampling. The terms, and the components, add up to the age's variance.
-- - age: Age in years, up to the plus group.
select species, stock, year, age, stage, variance_term, variance_component, run_id
from history.landings_variances
semi join history.current_landings using (species, stock, year, run_id)
where age is not null and port is null
