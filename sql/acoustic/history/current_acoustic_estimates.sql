-- The rows of history.acoustic_estimates that are the latest of their group.
-- - combined_cv: CV of the sampling and systematic errors together, √(cv² + systematic_cv²).
select estimates.*, sqrt(cv * cv + systematic_cv * systematic_cv) as combined_cv
from history.acoustic_estimates as estimates
semi join history.current_groups as published
    on
        published.domain = 'acoustic' and estimates.run_id = published.run_id
        and published.group_key = [estimates.survey, estimates.year::varchar, estimates.series]
