-- One row per survey, year and species: how its ages were found, or why it has none.
select survey, year, species, ageing, reason, aged, effective_sample_size, run_id
from history.survey_ageing
semi join history.current_surveys using (survey, year, species, run_id)
