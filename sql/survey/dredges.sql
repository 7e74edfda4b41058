-- One row per group and dredge or net: the area that it swept and its efficiency curve for that species.
-- - square: Sampling square; "tow" and the tow's identifier where the tow is its own square.
-- - swept_area_km2: Area swept, in km².
-- - efficiency_max: Share of the largest animals in its path that the gear keeps; 1 where it is unknown.
-- - is_index: Whether the gear's efficiency is unknown.
-- - depends_on_size: Whether the catch must be corrected length by length.
-- - exclusion: Why the dredge is left out: not_valid, unknown_swept_area or zero_swept_area; NULL where it is used.
-- - is_filled: Whether its swept area comes from the distances or widths of other tows.
-- - calibration: The gear's catch over that of the reference gear; 1 where it has none.
-- - is_unfished_zero: Whether it has no swept area, and counts as a zero because it is presumed empty.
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
        survey, year, species, stratum, tow, dredge, gear, square_area_km2, all_species,
        coalesce(square, 'tow ' || tow) as square,
        coalesce(swept_area_m2, distance_m * coalesce(width_m, gear_width_m)) as given_m2,
        coalesce(given_m2, coalesce(distance_m, usual_distance_m) * coalesce(width_m, gear_width_m, usual_width_m))
        / 1e6 as swept_area_km2,
        coalesce(curves.efficiency_max, 1) as efficiency_max,
        slope_per_mm, l50_mm, curve, curve_stratum, maxima_disagree,
        coalesce(curves.has_error, false) as has_error,
        coalesce(curves.is_index, true) as is_index,
        coalesce(curves.calibration, 1) as calibration,
        coalesce(presumed_empty and has_catch is null and coalesce(swept_area_km2, 0) = 0, false) as is_unfished_zero,
        case
            when not valid then 'not_valid'
            when is_unfished_zero then null
            when swept_area_km2 is null then 'unknown_swept_area'
            when swept_area_km2 <= 0 then 'zero_swept_area'
        end as exclusion
    from raw.survey_tows
    inner join survey.groups using (survey, year)
    left join survey.tow_sizes using (survey, year, tow, dredge)
    left join survey.curves as curves using (survey, year, species, stratum, gear)
    left join caught using (survey, year, species, tow, dredge)
)

select
    survey, year, species, stratum, square, square_area_km2, tow, dredge, gear, swept_area_km2,
    efficiency_max, slope_per_mm, l50_mm, has_error, is_index,
    case
        -- Pooled dredges share one effective area, which depends on size if any of them does.
        when pools_dredges
            then bool_or(slope_per_mm is not null and exclusion is null) over (partition by survey, year, species, tow)
        else slope_per_mm is not null
    end as depends_on_size,
    exclusion, curve, curve_stratum, maxima_disagree, all_species,
    given_m2 is null and swept_area_km2 is not null as is_filled,
    calibration, is_unfished_zero
from swept
cross join survey.settings
