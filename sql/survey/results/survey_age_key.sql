-- One row per survey, year, species, sex, length and age: the key, as it came out over all tows.
select survey, year, species, sex, length_mm, age, share, filled_share, run_id
from history.survey_keys
semi join history.current_surveys using (survey, year, species, run_id)
