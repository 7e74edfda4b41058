-- One row per survey, year, species, unit of effort and pair of ages: the covariance of their indices in numbers.
select survey, year, species, per, age_1, age_2, covariance, run_id
from history.survey_covariances
semi join history.current_surveys using (survey, year, species, run_id)
where per is not null
