-- One row per survey, year, species, measure and unit of effort: the mean catch rate, with no correction for the gear.
select
    survey, year, species, measure, per,
    estimate, unit, se, cv, ci_low, ci_high, ci_level, ci_method, n, flags, own.run_id
from history.survey_indices as own
semi join history.current_groups as published
    on
        published.domain = 'survey' and own.run_id = published.run_id
        and published.group_key = [own.survey, own.year::varchar, own.species]
where breakdown = 'all'
