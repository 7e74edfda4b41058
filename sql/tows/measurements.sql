-- One row per dredge, species, part, age and length measured, with the row of survey_catches that holds the animals.
-- - part: The part of the catch that holds them; '' for a whole catch, or where they are in none.
-- - catch_age: Age of that catch, in years: their own, or NULL where they are part of a catch not sorted by age.
-- - is_unmatched: Whether they lack the age, sex or category that the catch is sorted by, and so are in no one row.
-- - measured: Number of animals measured.
select
    survey, year, species, tow, dredge,
    case
        when is_own_part then null
        when list_contains(ages, age) then age
        when age > plus_age then plus_age
        when has_unsorted_catch then null
        else age
    end as catch_age,
    ages is not null and not is_own_part
    and (catch_part is null or (age is null and not has_unsorted_catch)) as is_unmatched,
    age, length_mm, raising_factor, measured,
    case when is_own_part then lengths.part else coalesce(catch_part, '') end as part,
    sex, size_category, middle_mm, is_long_enough
from tows.lengths as lengths
left join tows.matched_parts using (survey, year, species, tow, dredge, part)
