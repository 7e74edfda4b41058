-- One row per survey, year, species, age and measure. Each aged fish counts for the animals that it stands for.
select
    survey, year, species, age, measure,
    estimate, unit, se, cv, ci_low, ci_high, ci_level, ci_method, n, flags, own.run_id
from history.survey_means as own
semi join history.current_groups as published
    on
        published.domain = 'survey' and own.run_id = published.run_id
        and published.group_key = [own.survey, own.year::varchar, own.species]
