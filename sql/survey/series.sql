-- One row per group, measure and class that results are published for.
-- There is no breakdown by age, or by length, where no animal has one.
with caught as (
    select distinct survey, year, species, measure, breakdown, class, age, length_mm
    from survey.square_densities
    where breakdown != 'all'
),

classes as (
    select * from caught
    qualify count(coalesce(age, length_mm)) over (partition by survey, year, species, measure, breakdown) > 0
    union all by name
    select survey, year, species, measure, 'all' as breakdown, 'all' as class from survey.measures
)

select survey, year, species, measure, quantity, unit, breakdown, class, age, length_mm
from classes
inner join survey.measures using (survey, year, species, measure)
