-- One row per stock and parameter of its state-space model.
select stock, model, parameter, key, value, se, is_at_limit, run_id
from history.assessment_parameters
semi join history.current_assessments using (stock, run_id)
