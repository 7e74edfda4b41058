-- One row per dredge, species, age and length measured, with the row of survey_catches that the animals are part of.
-- - catch_age: Age of that catch, in years: their own, or NULL where they are part of a catch not sorted by age.
-- - is_unmatched: Whether they have no age while the dredge's whole catch has, so that they belong to no one row.
-- - measured: Number of animals measured.
with catches as (
    select survey, year, species, tow, dredge, list(age) as ages, bool_or(age is null) as has_unsorted_catch
    from raw.survey_catches
    group by all
),

classes as (
    select survey, year, species, tow, dredge, age, length_mm, raising_factor, sum(count) as measured
    from raw.survey_lengths
    where count > 0
    group by all
)

select
    survey, year, species, tow, dredge,
    case when has_unsorted_catch and not list_contains(ages, age) then null else age end as catch_age,
    coalesce(age is null and not has_unsorted_catch, false) as is_unmatched,
    age, length_mm, raising_factor, measured
from classes
left join catches using (survey, year, species, tow, dredge)
