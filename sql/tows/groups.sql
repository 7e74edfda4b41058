-- One row per survey, year and species with a record of catch or length: what is computed, or held back, as one.
-- - group_key: Survey, year and species as one list.
with recorded as (
    select survey, year, species from counted.survey_catches
    union
    select survey, year, species from counted.survey_lengths
)

select survey, year, species, [survey, year::varchar, species] as group_key
from recorded
