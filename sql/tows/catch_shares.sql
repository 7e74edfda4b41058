-- One row per record of survey_catches in a valid tow: about what share of its species' totals rests on it.
-- - abundance_share: Its share of the year's abundance, with no correction for the gear; NULL where it has no count.
-- - biomass_share: Its share of the year's biomass, in the same way; NULL where it has no weight.
with raised as (
    select
        survey, year, species, recorded_species, stratum, tow, dredge, age, count, weight_kg,
        catches.file_id, catches.row_number,
        case when count between 1e-15 and 1e30 then count * raising end as animals,
        case when weight_kg between 1e-15 and 1e30 then weight_kg * raising end as raised_kg
    from counted.survey_catches as catches
    inner join tows.rough_raisings using (survey, year, tow, dredge)
),

totals as (
    select survey, year, species, sum(animals) as all_animals, sum(raised_kg) as all_kg from raised
    group by all
)

select
    raised.* exclude (animals, raised_kg),
    animals / all_animals as abundance_share, raised_kg / all_kg as biomass_share
from raised
inner join totals using (survey, year, species)
