-- One row per period, stratum and sampled cell: X, the mean of its samples (Laloë 1985, section 2).
-- - samples: Number of samples.
-- - density: Mean density of the cell's samples, per nmi².
-- - transect: Transect through the cell; the first by name where there are several.
select
    survey, year, series, period, stratum, cell_nmi, cell_x, cell_y,
    count(*) as samples, avg(density) as density, min(transect) as transect
from acoustic.period_samples
group by all
