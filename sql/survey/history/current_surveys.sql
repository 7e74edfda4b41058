-- One row per survey, year and species that has published results: the run that they come from.
-- - survey: Name of the survey.
-- - year: Year of the survey.
-- - species: Code or name of the species.
select group_key[1] as survey, try_cast(group_key[2] as integer) as year, group_key[3] as species, run_id
from history.current_groups
where domain = 'survey'
