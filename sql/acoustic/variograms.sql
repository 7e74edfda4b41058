-- One row per period, stratum, direction and class of lag: the empirical variogram and covariance (section 3.2).
-- - direction: all, or degrees anticlockwise from east: 0, 45, 90 or 135.
-- - semivariance: Half the mean squared difference of the pairs, in density².
-- - covariance: Mean product of their departures from the stratum's mean, in density².
with sums as (
    select * exclude (direction), unnest(['all', direction]) as direction from acoustic.variogram_sums
)

select
    survey, year, series, period, stratum, direction, lag_class,
    sum(sums.pairs * sums.lag_nmi) / sum(sums.pairs) as lag_nmi,
    sum(sums.pairs)::bigint as pairs,
    sum(squared_differences) / (2 * sum(sums.pairs)) as semivariance,
    sum(products) / sum(sums.pairs) as covariance
from sums
group by survey, year, series, period, stratum, direction, lag_class
