-- One row per period, stratum and transect.
-- - samples: Number of samples.
-- - density_sum: Sum of their densities, per nmi².
-- - largest: The five largest densities.
-- - is_inferred: Whether any sample's transect is inferred.
select
    survey, year, series, period, stratum, transect,
    count(*) as samples, sum(density) as density_sum, max(density, 5) as largest, bool_or(is_inferred) as is_inferred
from acoustic.period_samples
group by all
