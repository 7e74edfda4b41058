-- One row per stock, year class and window: the three expressions of temperature (Fifas et al. 1990, equations 7 to 9).
-- - anomaly_c: Seasonal anomaly s, in °C: the window's mean less its mean over all years of temperature.
-- - global_anomaly_c: Global anomaly a, in °C: the same for the whole season.
-- - residual_c: Thermal residual u = s - a, in °C.
-- - season_missing_days: Days of the whole season that have no temperature.
with centred as (
    select *, mean_c - avg(mean_c) over (partition by stock, first_day, last_day, window_name = 'season') as centred_c
    from recruitment.window_means
),

seasons as (
    select stock, year, centred_c as season_c, missing_days as season_missing_days
    from centred
    where window_name = 'season'
)

-- Rounded, so that the search never takes the rounding errors of a constant for a signal.
select
    stock, year, window_name, first_day, last_day, mean_c,
    round(centred_c, 10) as anomaly_c,
    round(season_c, 10) as global_anomaly_c,
    round(centred_c - season_c, 10) as residual_c,
    missing_days, season_missing_days
from centred
inner join seasons using (stock, year)
where window_name != 'season'
