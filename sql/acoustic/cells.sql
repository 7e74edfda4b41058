-- One row per period, stratum and sampled cell: X, the mean of its samples (Laloë 1985, section 2).
-- - samples: Number of samples.
-- - density: Mean density of the cell's samples, each weighted by its length, per nmi².
-- - transect: Transect through the cell; the first by name where there are several.
-- - mean_weight: Its weight in the method mean: 1 or, where intervals differ in length, the sum of their weights.
select
    survey, year, series, period, stratum, cell_nmi, cell_x, cell_y,
    count(*) as samples, sum(weight * density) / sum(weight) as density, min(transect) as transect,
    case when bool_or(has_unequal_lengths) then sum(weight) else 1 end as mean_weight
from acoustic.period_samples
group by all
