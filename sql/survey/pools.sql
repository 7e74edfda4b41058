-- One row per group, quantity and stratum, sampled or not: the squares that its density comes from.
-- When pooling is on, a stratum of one square joins one that has several: its named neighbour, or else the
-- nearest in the order of their names, within its region if it can.
-- - pool: The stratum itself, or the neighbour that it has joined.
-- - own_squares: Number of squares sampled in the stratum.
-- - n: Number of squares sampled in the pool.
-- - size_sum: Σ Q over the pool's squares.
-- - squared_size_sum: Σ Q² over the pool's squares.
with sampled as (
    select
        survey, year, species, quantity, stratum,
        count(*) as own_squares,
        sum(square_size) as size_sum,
        sum(square_size * square_size) as squared_size_sum
    from survey.squares
    group by all
),

strata as (
    select
        survey, year, species, quantity, stratum, region, area_km2, neighbour, size_sum, squared_size_sum,
        coalesce(own_squares, 0) as own_squares,
        row_number() over (
            partition by survey, year, species, quantity order by try_cast(stratum as double), stratum
        ) as name_rank
    from tows.strata
    inner join survey.measures using (survey, year)
    left join sampled using (survey, year, species, quantity, stratum)
    where measure = quantity
),

joined as (
    select survey, year, species, quantity, lone.stratum, other.stratum as pool
    from strata as lone
    inner join strata as other using (survey, year, species, quantity)
    cross join survey.settings
    where pools_single_squares and lone.own_squares = 1 and other.own_squares > 1
    qualify row_number() over (
        partition by survey, year, species, quantity, lone.stratum
        order by
            other.stratum is distinct from lone.neighbour,
            other.region is distinct from lone.region,
            abs(other.name_rank - lone.name_rank),
            other.name_rank
    ) = 1
)

select
    survey, year, species, quantity, stratum, region, area_km2, own_squares,
    coalesce(joined.pool, stratum) as pool,
    (sum(own_squares) over in_pool)::integer as n,
    sum(size_sum) over in_pool as size_sum,
    sum(squared_size_sum) over in_pool as squared_size_sum
from strata
left join joined using (survey, year, species, quantity, stratum)
window in_pool as (partition by survey, year, species, quantity, coalesce(joined.pool, stratum))
