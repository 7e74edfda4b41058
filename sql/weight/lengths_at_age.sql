-- One row per region, age, length and sampling unit: the n of Σ n a L^b / n (Vigneau et al. 2001, section 2.5.2).
-- They are aged specimens, weighed or not, or by a setting the animals on the ground in all the surveys.
-- - square: The survey, year, stratum and square; NULL for specimens, each of which is a unit of its own.
-- - length_mm: Middle of the length class, in mm.
-- - is_for_key: Whether they are specimens that name a survey, or that make the key of sampled landings.
-- - number: Number of animals.
select
    species, region, age, middle_mm as length_mm, null::varchar[] as square, sum(count) as number,
    coalesce(bool_or(is_plus_group), false) as is_plus_group,
    count(survey) > 0 or bool_or([species] in (select group_key from weight.sampled_landings)) as is_for_key
from counted.specimens
semi join weight.groups using (species)
cross join weight.settings
where not uses_survey_lengths and age is not null and length_mm > 0 and count > 0
group by all
union all
select
    species, region, age, middle_mm, [survey, year::varchar, stratum, square],
    sum(individuals_per_km2 * dredge_share * pool_share * pool_area_km2), false, false
from survey.dredge_densities
inner join survey.tow_weights using (survey, year, species, stratum, tow)
semi join weight.groups using (species)
cross join weight.settings
where
    uses_survey_lengths and quantity = 'abundance' and lengths_from = 'own'
    and age is not null and individuals_per_km2 > 0
group by all
