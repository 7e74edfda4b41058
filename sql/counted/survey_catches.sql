-- One row per record of survey_catches, under the name that its species is counted as.
-- - species: Code or name of the species, or of the taxon that it is counted under.
-- - recorded_species: The name that the file gives.
-- - other_name: The name that the file gives, where that is not the one counted.
-- - part: Names the part of the catch by that name, its sex and its size category; '' for a whole catch.
select
    records.* replace (coalesce(count_as, species) as species),
    species as recorded_species,
    case when count_as != species then species end as other_name,
    concat_ws(', ', 'name ' || other_name, 'sex ' || sex, 'category ' || size_category) as part
from raw.survey_catches as records
left join raw.species using (species)
