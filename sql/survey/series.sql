-- One row per group, measure and class that results are published for: all animals, and each age, length and sex.
with classes as (
    select survey, year, species, measure, breakdown, class, age, length_mm, sex from survey.square_densities
    union by name
    select survey, year, species, measure, 'all' as breakdown, 'all' as class from survey.measures
)

select survey, year, species, measure, quantity, unit, breakdown, class, age, length_mm, sex
from classes
inner join survey.measures using (survey, year, species, measure)
