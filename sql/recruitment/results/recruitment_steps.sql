-- One row per stock, step and candidate: the environment model with that term added (Tables 3 to 5 of Fifas et al.
-- 1990). Step 0 is the model before the search, at both lags of effort.
select
    stock, step, term, sse, r2, f, p, p_adjusted, loo_q2, kept, coefficient, f_threshold, f_threshold_adjusted,
    kind, first_day, last_day, n, flags, run_id
from history.recruitment_steps
semi join history.current_recruitment_stocks using (stock, run_id)
