-- One row per group that has ages, tow and design. The totals have a design, and so has each index.
-- - per: The index's unit of effort; '' for the totals.
-- - pool: The stratum whose tows it is averaged with.
-- - pool_share: Its weight in that mean.
-- - pool_weight: What that mean is multiplied by: the area in km² for a total, and W / Σ W for an index.
with of_totals as (
    select
        survey, year, species, '' as per, quantity, tow, stratum, pool, square, square_size, pool_share,
        pool_area_km2 as pool_weight
    from survey.tow_weights
    semi join survey.key_scales using (survey, year, species)
    inner join survey.squares using (survey, year, species, quantity, stratum, square)
),

in_squares as (
    select *, max(square_size) over same_square as size, size / count(*) over same_square as tow_size
    from survey.index_tows
    semi join survey.key_scales using (survey, year, species)
    where rate is not null
    window same_square as (partition by survey, year, species, per, quantity, stratum, square)
),

of_indices as (
    select
        survey, year, species, per, quantity, tow, stratum, stratum as pool, square, size as square_size,
        tow_size / sum(tow_size) over (partition by survey, year, species, per, quantity, stratum) as pool_share,
        stratum_weight as pool_weight
    from in_squares
    inner join survey.index_strata using (survey, year, species, per, quantity, stratum)
)

select designs.*, region
from (
    select * from of_totals
    union all
    select * from of_indices
) as designs
inner join tows.strata using (survey, year, stratum)
