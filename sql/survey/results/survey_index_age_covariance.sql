-- One row per survey, year, species, unit of effort and pair of ages: the covariance of their indices in numbers.
select
    survey, year, species, per, age_1, age_2, covariance, own.run_id
from history.survey_covariances as own
semi join history.current_groups as published
    on
        published.domain = 'survey' and own.run_id = published.run_id
        and published.group_key = [own.survey, own.year::varchar, own.species]
where per is not null
