-- One row per group, age and source of weight: how much of the catch has its biomass from each.
-- - caught: Number of animals caught; NULL where it is unknown.
-- - caught_kg: Their weight, in kg; NULL where it is unknown.
-- - tows: Number of tows concerned.
select
    survey, year, species, age, weight_from,
    sum(caught) as caught,
    sum(caught_kg) as caught_kg,
    count(distinct tow) as tows
from survey.weighed_classes
group by all
