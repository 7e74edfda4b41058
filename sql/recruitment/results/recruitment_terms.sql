-- One row per stock, model and term: its coefficient in ln(R/B).
select stock, model, term, estimate, unit, se, cv, ci_low, ci_high, ci_level, ci_method, n, flags, run_id, position
from history.recruitment_terms
semi join history.current_recruitment_stocks using (stock, run_id)
