-- One row per stock, year, parameter and factor: the analysis repeated with M, or the terminal F, times that factor.
select species, stock, year, parameter, factor, value, biomass_t, mean_abundance, recruits, mean_f_per_year, run_id
from history.cohort_sensitivities
semi join history.current_cohorts using (species, stock, year, run_id)
