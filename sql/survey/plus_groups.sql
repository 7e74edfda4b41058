-- One row per group: the age from which its animals are counted together.
-- - plus_group: The setting of that name, or the youngest age that a record gives as a plus group; NULL for none.
with marked as (
    select survey, year, species, age from counted.survey_catches
    where is_plus_group
    union all
    select survey, year, species, age from counted.survey_lengths
    where is_plus_group
    union all
    select survey, year, species, age from counted.specimens
    where is_plus_group
)

select survey, year, species, least(min(age), any_value(settings.plus_group)) as plus_group
from tows.groups
left join marked using (survey, year, species)
cross join survey.settings as settings
group by survey, year, species
