-- One row per group, stratum and gear towed there, and row of gears that applies to them.
-- - species: Code or name of the species.
-- - listed_species: Species of the row of gears; NULL where it is for all.
-- - listed_stratum: Stratum of the row of gears; NULL where it is for all.
-- - specificity: Rank of the row; the highest wins, and a species counts for more than a stratum.
-- - has_error: Whether the row gives a standard error for its curve.
with towed as (
    select distinct survey, year, stratum, gear from tows.records
)

select
    survey, year, estimated.species, towed.stratum, gear,
    gears.species as listed_species,
    gears.stratum as listed_stratum,
    2 * (gears.species is not null)::integer + (gears.stratum is not null)::integer as specificity,
    width_m, efficiency_max, slope_per_mm, l50_mm,
    coalesce(greatest(efficiency_max_se, slope_se, l50_se_mm) > 0, false) as has_error,
    efficiency_max_se, slope_se, l50_se_mm, calibration, calibration_se
from towed
inner join tows.groups as estimated using (survey, year)
inner join raw.gears as gears using (gear)
where
    (gears.species is null or gears.species = estimated.species)
    and (gears.stratum is null or gears.stratum = towed.stratum)
