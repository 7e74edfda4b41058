-- One row per stock, predictor and year class: ln(R/B) beside the predictor (Fifas et al. 1990, Figures 3 and 6).
select *
from history.recruitment_predictors
semi join history.current_recruitment_stocks using (stock, run_id)
