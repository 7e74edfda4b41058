-- One row per period, stratum and transect.
-- - samples: Number of samples.
-- - density_sum: Sum of their densities, each times its weight, per nmi².
-- - largest: The five largest terms of that sum.
-- - weight_sum: Sum of their weights: the length of the transect, in intervals of the usual length.
-- - is_inferred: Whether any sample's transect is inferred.
select
    survey, year, series, period, stratum, transect,
    count(*) as samples, sum(weight * density) as density_sum, max(weight * density, 5) as largest,
    bool_or(is_inferred) as is_inferred, sum(weight) as weight_sum
from acoustic.period_samples
group by all
