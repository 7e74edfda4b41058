-- One row per survey, year and species: how its ages were found, or why it has none.
select
    survey, year, species, ageing, reason, aged, effective_sample_size, own.run_id
from history.survey_ageing as own
semi join history.current_groups as published
    on
        published.domain = 'survey' and own.run_id = published.run_id
        and published.group_key = [own.survey, own.year::varchar, own.species]
