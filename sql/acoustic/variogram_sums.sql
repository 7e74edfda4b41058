-- One row per period, stratum, class of lag and sector of 15°: sums over the pairs of cells within the greatest lag.
-- Each pair counts once, at the coarsest level at which its blocks are over 3 apart, so the work grows with the cells
-- and not with the pairs. The squares are exact. Beyond 6 cells, a lag is that between the blocks' centres of mass.
-- - lag_class: Whole cells up to 8, then classes that widen by a quarter.
-- - sector: Direction of the pairs, from 0 for east to 11, in steps of 15° anticlockwise.
-- - direction: The nearest of 0, 45, 90 and 135 degrees anticlockwise from east.
-- - pairs: Number of pairs of sampled cells.
-- - lag_nmi: Mean distance between the cells of a pair, in nmi.
-- - bearing_deg: Mean direction of the pairs, in degrees anticlockwise from east.
-- - squared_differences: Sum of (X₁ - X₂)², in density².
-- - products: Sum of the products of their departures from the stratum's mean, in density².
-- - error_share: Mean share of one sample's error variance in (X₁ - X₂)² / 2.
with blocks as (
    select *, dense_rank() over (order by survey, year, series, period, stratum, level) as layer
    from acoustic.blocks
),

searches as (
    select blocks.*, (block_x >> 1) + across.step as parent_x, (block_y >> 1) + up.step as parent_y
    from blocks
    cross join range(0, 4) as across (step)
    cross join range(-3, 4) as up (step)
),

paired as (
    select
        a.survey, a.year, a.series, a.period, a.stratum, a.cell_nmi, a.greatest_lag,
        a.cells * b.cells as pair_count,
        sqrt(pow(b.mean_x - a.mean_x, 2) + pow(b.mean_y - a.mean_y, 2)) as lag,
        (degrees(atan2(b.mean_y - a.mean_y, b.mean_x - a.mean_x)) + 187.5) % 180 - 7.5 as bearing,
        a.departures * b.departures as product,
        b.cells * a.squares + a.cells * b.squares - 2 * product as squared_difference,
        (a.error_share + b.error_share) / 2 as share
    from searches as a
    inner join blocks as b on a.layer = b.layer and a.parent_x = (b.block_x >> 1) and a.parent_y = (b.block_y >> 1)
    where
        (b.block_x > a.block_x or (b.block_x = a.block_x and b.block_y > a.block_y))
        and (a.level = 0 or greatest(b.block_x - a.block_x, abs(b.block_y - a.block_y)) > 3)
),

classed as (
    select
        *,
        round(case when lag <= 8 then lag else 8 + ln(greatest(lag, 8) / 8) / ln(1.25) end)::integer as lag_class,
        round(bearing / 15)::integer % 12 as sector
    from paired
    where lag <= greatest_lag
)

select
    survey, year, series, period, stratum, lag_class, sector,
    (45 * ((sector + 1) // 3 % 4))::varchar as direction,
    sum(pair_count)::bigint as pairs,
    sum(pair_count * lag * cell_nmi) / sum(pair_count) as lag_nmi,
    sum(pair_count * bearing) / sum(pair_count) as bearing_deg,
    greatest(sum(squared_difference), 0) as squared_differences,
    sum(product) as products,
    sum(pair_count * share) / sum(pair_count) as error_share
from classed
group by survey, year, series, period, stratum, lag_class, sector
