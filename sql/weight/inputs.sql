-- One row per species and set of records that its weights read.
with groups as (
    select * from weight.groups
)

select group_key, 'specimens' as table_name, [species, coalesce(stock, ''), coalesce(year::varchar, '')] as scope
from counted.specimens
inner join groups using (species)
union
select group_key, 'survey_truths', [survey, year::varchar, species]
from raw.survey_truths
inner join groups using (species)
union
select group_key, 'acoustic_truths', [survey, year::varchar, series]
from raw.acoustic_truths
inner join groups on series = species
union
select group_key, 'landings_truths', [species, coalesce(stock, ''), year::varchar]
from raw.landings_truths
inner join groups using (species)
union
select groups.group_key, table_name, scope
from survey.record_inputs as surveyed
inner join groups on surveyed.group_key[3] = species
cross join weight.settings
where uses_survey_lengths
