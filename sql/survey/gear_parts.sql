-- One row per stratum (or pool), measure, age, length and uncertain curve: the part of the mean density that was
-- divided by that efficiency. Another draw of the curve only rescales it.
-- - curves: The curve; or, where a tow's dredges are pooled, those of them all.
-- - area_shares: Each one's share of their swept area, times its calibration.
-- - mean_density: The part of ȳ, in individuals or tonnes per km².
with uncertain as (
    select survey, year, species from survey.curves
    where has_error
),

dredges as (
    select
        survey, year, species, tow, dredge, curve, has_error, calibration * swept_area_km2 as swept_area_km2,
        case when pools_dredges then '' else dredge end as divisor
    from survey.dredges
    semi join uncertain using (survey, year, species)
    cross join survey.settings
    where exclusion is null and swept_area_km2 > 0
    qualify bool_or(has_error) over (partition by survey, year, species, tow, divisor)
),

divisors as (
    select
        survey, year, species, tow, dredge,
        list(coalesce(curve, [])) over together as curves,
        list(area_share) over together as area_shares
    from (
        select
            *,
            round(swept_area_km2 / sum(swept_area_km2) over (partition by survey, year, species, tow, divisor), 9)
                as area_share
        from dredges
    )
    window together as (
        partition by survey, year, species, tow, divisor order by dredge
        rows between unbounded preceding and unbounded following
    )
)

select
    survey, year, species, measure, quantity, pool, age, length_mm, curves, area_shares,
    sum(density * pool_share) as mean_density, sex, middle_mm
from survey.measure_densities
inner join divisors using (survey, year, species, tow, dredge)
inner join survey.tow_weights using (survey, year, species, quantity, tow)
where density > 0
group by all
