-- One row per catch of a used dredge, age and length within it, and measure that counts those animals.
-- - age: Age in years, up to the plus group.
-- - own_age: Age in years, even within the plus group.
-- - is_part: Whether the measure counts exploitable animals only.
-- - density: What the class adds to its tow's density, in individuals or tonnes per km²; NULL where it is unknown.
select
    survey, year, species, stratum, tow, dredge, measure, quantity, catch_age, length_mm,
    depends_on_size, lengths_from, share, weight_from, is_exploitable, is_high_beta, is_extrapolated,
    case when age > plus_group then plus_group else age end as age,
    measure != quantity as is_part,
    dredge_share * case
        when is_part and is_exploitable is null then null
        when quantity = 'abundance' then individuals_per_km2
        else tonnes_per_km2
    end as density,
    catch_sex, sex, middle_mm, dredge_densities.age as own_age
from survey.dredge_densities as dredge_densities
inner join survey.measures using (survey, year, species)
inner join survey.plus_groups using (survey, year, species)
where not is_part or is_exploitable is not false
