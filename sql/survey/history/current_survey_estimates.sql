-- The rows of history.survey_estimates that are the latest of their group.
select estimates.*
from history.survey_estimates as estimates
semi join history.current_groups as published
    on
        published.domain = 'survey' and estimates.run_id = published.run_id
        and published.group_key = [estimates.survey, estimates.year::varchar, estimates.species]
