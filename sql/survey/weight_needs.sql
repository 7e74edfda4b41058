-- One row per group that may need fitted weights: its species has no given relation, and it has a catch that is
-- not weighed, or a gear whose efficiency may depend on size.
with related as (
    select species from raw.species
    where weight_a is not null and weight_b is not null
),

candidates as (
    select survey, year, species
    from survey.groups
    anti join related using (species)
),

needs as (
    select survey, year, species from raw.survey_catches
    where weight_kg is null and count > 0
    union
    select survey, year, species from raw.survey_lengths
    anti join raw.survey_catches using (survey, year, species, tow, dredge)
    union
    select survey, year, species from survey.gear_rows
    cross join survey.settings
    where slope_per_mm is not null or uses_fitted_curves
)

select survey, year, species from candidates
semi join needs using (survey, year, species)
