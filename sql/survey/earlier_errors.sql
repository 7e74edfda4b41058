-- One row per group, quantity and zone: the squared CV that this year's design would have on the earlier years' tows.
-- Earlier years count only where they have ten catches in the survey, and were towed in half of the zone's area.
-- A biomass whose earlier catches were not weighed takes the spread of their numbers.
-- - quantity: 'abundance' or 'biomass'.
-- - earlier_cv2: Σ S² σ² / n over (Σ S μ)², for strata of area S with n squares now, and μ and σ² from earlier years.
-- - earlier_catches: Number of tows of the whole survey that caught the species in those years.
with known as (
    select
        survey, year, species, quantity as earlier_quantity, stratum as pool, first_year, mean_density::double as mu,
        greatest(mean_square - pow(mu, 2), 0) * tows / (tows - 1) as sigma2,
        (sum(positive_tows) over (partition by survey, year, species, quantity))::integer as earlier_catches
    from survey.earlier_catches
    where tows > 1
    qualify sum(positive_tows) over (partition by survey, year, species, quantity) >= 10
),

chosen as (
    select *
    from known
    cross join (values ('abundance'), ('biomass')) as quantities (quantity)
    qualify rank() over (partition by survey, year, species, quantity order by earlier_quantity != quantity) = 1
)

select
    survey, year, species, quantity, zone_type, zone, min(first_year) as first_year,
    sum(area_km2 * area_km2 * sigma2 / n) / pow(sum(area_km2 * mu), 2) as earlier_cv2,
    max(earlier_catches) as earlier_catches
from survey.zones
left join chosen using (survey, year, species, quantity, pool)
where n > 0
group by all
having sum(area_km2 * mu) > 0 and 2 * sum(area_km2) filter (where mu is not null) >= sum(area_km2)
