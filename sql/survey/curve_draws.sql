-- One row per curve that a survey uses: its parameters and their errors, and for a fitted one its draws.
-- - maximum_draws: Each draw's efficiency_max; NULL for a given curve, which is drawn from its standard errors.
-- - slope_draws: Each draw's slope, per mm.
-- - l50_draws_mm: Each draw's l50, in mm.
with used as (
    select distinct
        curve, efficiency_max, slope_per_mm, l50_mm, efficiency_max_se, slope_se, l50_se_mm, calibration_cv
    from survey.curves
),

draws as (
    select
        ['fitted', gear, species, ''] as curve,
        list(efficiency_max order by draw) as maximum_draws,
        list(slope_per_mm order by draw) as slope_draws,
        list(l50_mm order by draw) as l50_draws_mm
    from results.gear_draws
    group by all
)

select * from used
left join draws using (curve)
