-- One row per group and dredge or net: the area that it swept and its efficiency curve for that species.
-- - efficiency_max: Share of the largest animals in its path that the gear keeps; 1 where it is unknown.
-- - is_index: Whether the gear's efficiency is unknown.
-- - depends_on_size: Whether the catch must be corrected length by length.
-- - calibration: The gear's catch over that of the reference gear; 1 where it has none.
select
    survey, year, species, stratum, square, square_area_km2, tow, dredge, gear, swept_area_km2,
    coalesce(efficiency_max, 1) as efficiency_max, slope_per_mm, l50_mm,
    coalesce(has_error, false) as has_error, coalesce(is_index, true) as is_index,
    case
        -- Pooled dredges share one effective area, which depends on size if any of them does.
        when pools_dredges
            then bool_or(slope_per_mm is not null and exclusion is null) over (partition by survey, year, species, tow)
        else slope_per_mm is not null
    end as depends_on_size,
    exclusion, curve, dredges.curve_stratum, maxima_disagree, all_species, is_filled,
    coalesce(calibration, 1) as calibration, is_unfished_zero
from tows.dredges as dredges
left join survey.curves using (survey, year, species, stratum, gear)
cross join survey.settings
