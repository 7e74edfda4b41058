-- One row per stock and model: how well it fits and predicts. A stock's models are fitted to the same year classes.
select stock, model, sse, r2, residual_sd, aicc, delta_aicc, loo_q2, nested_q2, n, flags, run_id
from history.recruitment_models
semi join history.current_recruitment_stocks using (stock, run_id)
