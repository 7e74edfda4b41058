-- One row per survey, year, species, measure and tow that has a position and caught the species, or is left out.
-- Every other valid tow of that year caught none.
select *
from history.survey_tow_densities
semi join history.current_surveys using (survey, year, species, run_id)
