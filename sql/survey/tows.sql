-- One row per group, quantity and tow used for it, whether or not the tow caught the species.
-- - quantity: abundance or biomass. A tow can be left out of one and kept in the other.
-- - square_size: Q, the square's weight in its stratum: its area in km², or an equal figure where areas are not given.
-- - tows_in_square: Number of tows used in the square.
with towed as (
    select survey, year, species, stratum, square, tow, max(square_area_km2) as square_area_km2
    from survey.dredges
    where exclusion is null
    group by all
),

left_out as (
    select survey, year, species, tow, left_out_of as quantity from survey.exclusions
)

select
    survey, year, species, quantity, stratum, square, tow,
    coalesce(
        max(square_area_km2) over in_square,
        -- On the scale of the other strata's squares, in case this stratum is pooled with one of them.
        max(square_area_km2) over (partition by survey, year, species, quantity),
        1
    ) as square_size,
    count(*) over in_square as tows_in_square
from towed
cross join (values ('abundance'), ('biomass')) as quantities (quantity)
anti join left_out using (survey, year, species, tow, quantity)
window in_square as (partition by survey, year, species, quantity, stratum, square)
