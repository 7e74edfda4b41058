-- One row per group that may need fitted weights: its species has no given relation, some age has no given mean weight
-- in some stratum, and it has a catch that is not weighed or a gear whose efficiency may depend on size.
with related as (
    select species from raw.species
    where weight_a is not null and weight_b is not null
),

unweighed as (
    select survey, year, species from counted.survey_catches
    where weight_kg is null and count > 0
    union
    select survey, year, species from counted.survey_lengths
    anti join counted.survey_catches using (survey, year, species, tow, dredge)
    union
    select survey, year, species from tows.gear_rows
    where slope_per_mm is not null
    union
    select survey, year, species from tows.groups
    cross join survey.settings
    where uses_fitted_curves
),

ages as (
    select survey, year, species, age from counted.survey_catches
    union
    select survey, year, species, age from counted.survey_lengths
),

listed as (
    select survey, year, species, stratum, list(age) as listed_ages
    from survey.mean_weight_rows
    group by all
)

select distinct survey, year, species
from ages
semi join unweighed using (survey, year, species)
anti join related using (species)
inner join tows.strata using (survey, year)
left join listed using (survey, year, species, stratum)
where (list_contains(listed_ages, age) or age > list_max(listed_ages)) is not true
