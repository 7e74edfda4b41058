-- One row per stock, year, port, quarter, age and stage of sampling (Pelletier 1990, Table 4). The terms, and the
-- components, add up to the variance in landings_by_quarter_age.
-- - age: Age in years, up to the plus group.
select species, stock, year, port, quarter, age, stage, variance_term, variance_component, run_id
from history.landings_variances
semi join history.current_landings using (species, stock, year, run_id)
where age is not null and port is not null
