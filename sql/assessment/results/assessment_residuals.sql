-- One row per observation that the state-space model fitted.
-- - model: Always state_space.
-- - observed: The catch, in individuals, or the index.
select stock, 'state_space' as model, fleet, year, age, residual, value as observed, fitted, run_id
from history.assessment_observations
semi join history.current_assessments using (stock, run_id)
where fitted is not null
