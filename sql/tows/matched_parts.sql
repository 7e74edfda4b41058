-- One row per dredge with a catch, species and part that its lengths name: the part of survey_catches that holds them.
-- That is the most specific one that fits. A catch that has one part, and no lengths that name it, holds them all.
-- - catch_part: That part; NULL where none fits.
-- - is_own_part: Whether they name a part that the catch lacks, while other lengths do fit it. They are more animals.
-- - ages: The ages of its rows in survey_catches.
-- - has_unsorted_catch: Whether one of those rows has no age.
-- - plus_age: The age of the row that is a plus group, in years.
with caught as (
    select
        survey, year, species, tow, dredge, part as catch_part, other_name, sex, size_category,
        list(age) as ages, bool_or(age is null) as has_unsorted_catch,
        min(age) filter (where is_plus_group) as plus_age
    from counted.survey_catches
    group by all
),

named as (
    select
        survey, year, species, tow, dredge, part, other_name, sex, size_category,
        bool_or(other_name is null) over (partition by survey, year, species, tow, dredge) as has_taxons_own
    from counted.survey_lengths
    group by survey, year, species, tow, dredge, part, other_name, sex, size_category
),

pairs as (
    select
        survey, year, species, tow, dredge, part, catch_part, ages, has_unsorted_catch, plus_age,
        (caught.other_name is not distinct from named.other_name or (caught.other_name is null and not has_taxons_own))
        and (caught.sex is null or caught.sex is not distinct from named.sex)
        and (caught.size_category is null or caught.size_category is not distinct from named.size_category) as fits,
        fits or (min(catch_part) over catch = max(catch_part) over catch and not bool_or(fits) over catch) as holds,
        part != '' and bool_or(fits) over catch as may_stand_alone
    from named
    inner join caught using (survey, year, species, tow, dredge)
    window catch as (partition by survey, year, species, tow, dredge)
)

select
    survey, year, species, tow, dredge, part, case when holds then catch_part end as catch_part,
    ages, has_unsorted_catch, plus_age, may_stand_alone and not holds as is_own_part
from pairs
qualify row_number() over (
    partition by survey, year, species, tow, dredge, part order by holds desc, len(catch_part) desc, catch_part asc
) = 1
