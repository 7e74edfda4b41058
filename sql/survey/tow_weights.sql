-- One row per group, quantity and tow used: what its density counts for.
-- - pool_share: Its weight in the mean density of its stratum (or pool): Q / Σ Q, shared by the tows of its square.
-- - pool_area_km2: Area of the stratum or pool, in km².
with pools as (
    select *, sum(area_km2) over (partition by survey, year, species, quantity, pool) as pool_area_km2
    from survey.pools
)

select
    survey, year, species, quantity, region, pool, stratum, square, tow,
    square_size / size_sum / tows_in_square as pool_share, pool_area_km2
from survey.tows
inner join pools using (survey, year, species, quantity, stratum)
