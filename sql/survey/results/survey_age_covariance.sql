-- One row per survey, year, species and pair of ages, both ways round: the covariance of their abundances.
select survey, year, species, age_1, age_2, covariance, run_id
from history.survey_covariances
semi join history.current_surveys using (survey, year, species, run_id)
where per is null
