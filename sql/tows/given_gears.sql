-- One row per group, stratum and gear that has a row in gears. Each value comes from the most specific row with one.
-- - gear_width_m: Width of the gear, in m.
-- - listed: Its efficiency curve, with the standard errors and the species and stratum of the row.
-- - calibrated: Its calibration, with the standard error and the gear, species and stratum of the row.
select
    survey, year, species, stratum, gear,
    arg_max(width_m, specificity) filter (where width_m is not null) as gear_width_m,
    arg_max({
        'maximum': efficiency_max, 'slope': slope_per_mm, 'l50': l50_mm, 'has_error': has_error,
        'maximum_se': efficiency_max_se, 'slope_se': slope_se, 'l50_se': l50_se_mm,
        'stratum': listed_stratum, 'species': listed_species
    }, specificity) filter (where efficiency_max is not null) as listed,
    arg_max({
        'factor': calibration, 'se': calibration_se,
        'name': [gear, coalesce(listed_species, ''), coalesce(listed_stratum, '')]
    }, specificity) filter (where calibration is not null) as calibrated
from tows.gear_rows
group by all
