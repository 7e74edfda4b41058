-- One row per group and dredge or net: the area that it swept and its efficiency curve for that species.
-- The width and the curve each come from the most specific row of gears that gives one.
-- - square: Sampling square; "tow" and the tow's identifier where the tow is its own square.
-- - swept_area_km2: Area swept, in km².
-- - efficiency_max: Share of the largest animals in its path that the gear keeps; 1 where it is unknown.
-- - is_index: Whether the gear's efficiency is unknown.
-- - depends_on_size: Whether the catch must be corrected length by length.
-- - exclusion: Why the dredge is left out: not_valid, unknown_swept_area or zero_swept_area; NULL where it is used.
with gears as (
    select
        survey, year, species, stratum, gear,
        arg_max(width_m, specificity) filter (where width_m is not null) as gear_width_m,
        arg_max(
            { 'maximum': efficiency_max, 'slope': slope_per_mm, 'l50': l50_mm, 'has_error': has_error }, specificity
        ) filter (where efficiency_max is not null) as curve
    from survey.gear_rows
    group by all
),

swept as (
    select
        survey, year, species, stratum, tow, dredge, gear, square_area_km2,
        coalesce(square, 'tow ' || tow) as square,
        coalesce(swept_area_m2, distance_m * coalesce(width_m, gear_width_m)) / 1e6 as swept_area_km2,
        coalesce(curve['maximum'], 1) as efficiency_max,
        curve['slope'] as slope_per_mm,
        curve['l50'] as l50_mm,
        coalesce(curve['has_error'], false) as has_error,
        curve is null as is_index,
        case
            when not valid then 'not_valid'
            when swept_area_km2 is null then 'unknown_swept_area'
            when swept_area_km2 <= 0 then 'zero_swept_area'
        end as exclusion
    from raw.survey_tows
    inner join survey.groups using (survey, year)
    left join gears using (survey, year, species, stratum, gear)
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
    exclusion
from swept
cross join survey.settings
