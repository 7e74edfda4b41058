-- One row per catch of a used dredge, and sex, age and length within it, with whether its gear selects by size.
select
    survey, year, species, classes.stratum, tow, dredge, depends_on_size, catch_age, age, length_mm, lengths_from,
    share, catch_count, catch_weight_kg, part, catch_sex, sex, middle_mm, is_long_enough
from tows.catch_classes as classes
inner join survey.dredges using (survey, year, species, tow, dredge)
