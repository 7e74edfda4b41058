-- One row per species and paired gear: its efficiency curve, by the chosen method. NULL where the flags say why.
-- - efficiency_max: Share of the largest animals in its path that the gear keeps.
-- - slope_per_mm: Slope of the logistic curve, per mm; NULL for a control whose efficiency is constant.
-- - l50_mm: Length at which efficiency is half its maximum, in mm.
-- - efficiency_max_se: Standard error of efficiency_max; NULL where it is given without one.
-- - slope_se: Standard error of the slope, per mm.
-- - l50_se_mm: Standard error of l50_mm, in mm.
select
    species, gear,
    max(estimate) filter (where parameter = 'efficiency_max') as efficiency_max,
    max(estimate) filter (where parameter = 'slope_per_mm') as slope_per_mm,
    max(estimate) filter (where parameter = 'l50_mm') as l50_mm,
    max(se) filter (where parameter = 'efficiency_max') as efficiency_max_se,
    max(se) filter (where parameter = 'slope_per_mm') as slope_se,
    max(se) filter (where parameter = 'l50_mm') as l50_se_mm,
    method, n, max(flags) filter (where parameter = 'l50_mm') as flags, run_id
from results.gear_parameters
where is_chosen
group by all
