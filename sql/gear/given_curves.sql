-- One row per species and paired gear: the most specific curve that gears gives it for all strata, if any.
-- - species: Code or name of the species.
-- - listed_species: Species of that row of gears; NULL where it is for all.
-- - is_simulated: Whether the species has simulated surveys.
with towed as (
    select distinct species, gear
    from tows.records
    semi join gear.paired_tows using (survey, year, tow)
    inner join gear.years using (survey, year)
    where valid and gear is not null
)

select
    towed.species, towed.gear, listed.species as listed_species,
    efficiency_max, slope_per_mm, l50_mm, efficiency_max_se, slope_se, l50_se_mm,
    towed.species in (select truths.species from raw.survey_truths as truths) as is_simulated
from towed
left join raw.gears as listed
    on
        towed.gear = listed.gear and coalesce(listed.species, towed.species) = towed.species
        and listed.stratum is null and listed.efficiency_max is not null
qualify row_number() over (partition by towed.species, towed.gear order by listed.species nulls last) = 1
