-- One row per stock and model: how it is set up, whether it converged, and its retrospective pattern.
select
    stock, model, negative_log_likelihood, parameters, is_converged, observations, largest_gradient,
    rho_recruits, rho_spawning_biomass, rho_mean_f, first_age, last_age, first_f_age, last_f_age,
    advice_year, b_lim_t, b_trigger_t, run_id
from history.assessment_fits
semi join history.current_assessments using (stock, run_id)
