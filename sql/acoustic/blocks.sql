-- One row per square block of 2^level cells a side: the sums from which all its pairs of cells follow at once.
-- - level: 0 for a cell, and one more each time that the side doubles.
-- - block_x: Column of the block, from the stratum's first sampled cell.
-- - block_y: Row of the block, from the stratum's first sampled cell.
-- - greatest_lag: Half the diagonal of the stratum's sampled cells, in cells.
-- - cells: Number of sampled cells.
-- - mean_x: Mean column of those cells.
-- - mean_y: Mean row of those cells.
-- - departures: Sum of their densities less the mean of the stratum's cells.
-- - squares: Sum of the squares of those departures.
-- - error_share: Mean of 1 / samples over the cells: the share of one sample's error variance in a cell's mean.
with centred as (
    select
        survey, year, series, period, stratum, cell_nmi, samples,
        cell_x - min(cell_x) over in_stratum as x,
        cell_y - min(cell_y) over in_stratum as y,
        density - avg(density) over in_stratum as departure,
        sqrt(
            pow(max(cell_x) over in_stratum - min(cell_x) over in_stratum, 2)
            + pow(max(cell_y) over in_stratum - min(cell_y) over in_stratum, 2)
        ) / 2 as greatest_lag
    from acoustic.cells
    window in_stratum as (partition by survey, year, series, period, stratum)
),

levelled as (
    select *, unnest(range(1 + floor(log2(greatest(greatest_lag / 3, 1)))::integer)) as level
    from centred
)

select
    survey, year, series, period, stratum, cell_nmi, greatest_lag, level,
    x >> level as block_x, y >> level as block_y,
    count(*) as cells, avg(x) as mean_x, avg(y) as mean_y,
    sum(departure) as departures, sum(departure * departure) as squares, avg(1 / samples) as error_share
from levelled
group by all
