-- One row per survey, year, species, sex, length and age: the key, as it came out over all tows.
select
    survey, year, species, sex, length_mm, age, share, filled_share, own.run_id
from history.survey_keys as own
semi join history.current_groups as published
    on
        published.domain = 'survey' and own.run_id = published.run_id
        and published.group_key = [own.survey, own.year::varchar, own.species]
