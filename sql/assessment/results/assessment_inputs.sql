-- One row per stock, fleet, year and age that the models were given, and where it came from.
select stock, fleet, year, age, value, cv, source, run_id
from history.assessment_observations
semi join history.current_assessments using (stock, run_id)
