-- One row per group and dredge or net: the area that it swept, or why it is left out.
-- - square: Sampling square; "tow" and the tow's identifier where the tow is its own square.
-- - swept_area_km2: Area swept, in km².
-- - curve_stratum: Stratum that its gear's curve is given for; NULL where it is for all.
-- - is_unfished_zero: Whether it has no swept area, and counts as a zero because it is presumed empty.
-- - exclusion: Why the dredge is left out: not_valid, outside_strata, unknown_swept_area or zero_swept_area.
-- - is_filled: Whether its swept area comes from the distances or widths of other tows.
with presumed_empty_tows as (
    select survey, year, tow from raw.survey_tows
    where presumed_empty
),

caught as (
    select survey, year, species, tow, dredge, true as has_catch
    from (
        select survey, year, species, tow, dredge from counted.survey_catches
        where count > 0 or weight_kg > 0 or coalesce(count, weight_kg) is null
        union
        select survey, year, species, tow, dredge from counted.survey_lengths
        where count > 0
    )
    semi join presumed_empty_tows using (survey, year, tow)
),

swept as (
    select
        survey, year, species, stratum, tow, dredge, gear, square_area_km2, all_species, valid, is_outside,
        coalesce(square, 'tow ' || tow) as square, listed['stratum'] as curve_stratum,
        coalesce(swept_area_m2, distance_m * coalesce(width_m, gear_width_m)) as given_m2,
        coalesce(given_m2, coalesce(distance_m, usual_distance_m) * coalesce(width_m, gear_width_m, usual_width_m))
        / 1e6 as swept_area_km2,
        coalesce(presumed_empty and has_catch is null and coalesce(swept_area_km2, 0) = 0, false) as is_unfished_zero
    from tows.records
    inner join tows.groups using (survey, year)
    left join tows.tow_sizes using (survey, year, tow, dredge)
    left join tows.given_gears using (survey, year, species, stratum, gear)
    left join caught using (survey, year, species, tow, dredge)
)

select
    * exclude (valid, is_outside, given_m2),
    case
        when is_outside then 'outside_strata'
        when not valid then 'not_valid'
        when is_unfished_zero then null
        when swept_area_km2 is null then 'unknown_swept_area'
        when swept_area_km2 <= 0 then 'zero_swept_area'
    end as exclusion,
    given_m2 is null and swept_area_km2 is not null as is_filled
from swept
