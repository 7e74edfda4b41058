-- The rows of history.survey_estimates that are the latest of their group.
select *
from history.survey_estimates
semi join history.current_surveys using (survey, year, species, run_id)
