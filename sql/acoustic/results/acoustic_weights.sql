-- One row per survey, year, series, period, stratum and sampled cell.
-- The kriged total is cell area × Σ weight × density.
select *
from history.acoustic_weights
semi join history.current_acoustic_runs using (survey, year, series, run_id)
