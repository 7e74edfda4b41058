-- One row per stock, year class and window: its mean temperature, from running sums over the season.
-- - missing_days: Days of the window that have no temperature.
-- - mean_c: Mean temperature, in °C; NULL where too many days are missing.
with daily as (
    select
        stock, year, day, count(*) as days, count(temperature_c) as measured, count(normal_c) as normals,
        coalesce(sum(normal_c), 0) as normal_c, coalesce(sum(temperature_c - normal_c), 0) as departure_c
    from recruitment.season_temperatures
    group by all
),

running as (
    select
        *,
        (sum(days) over so_far)::integer as days_so_far,
        (sum(measured) over so_far)::integer as measured_so_far,
        (sum(normals) over so_far)::integer as normals_so_far,
        sum(normal_c) over so_far as normal_so_far_c,
        sum(departure_c) over so_far as departure_so_far_c
    from daily
    window so_far as (partition by stock, year order by day rows unbounded preceding)
),

sums as (
    select
        opening.stock, opening.year, windows.window_name, windows.first_day, windows.last_day,
        closing.days_so_far - opening.days_so_far + opening.days as days,
        closing.measured_so_far - opening.measured_so_far + opening.measured as measured,
        closing.normals_so_far - opening.normals_so_far + opening.normals as normals,
        closing.normal_so_far_c - opening.normal_so_far_c + opening.normal_c as normal_c,
        closing.departure_so_far_c - opening.departure_so_far_c + opening.departure_c as departure_c
    from recruitment.windows as windows
    inner join running as opening on windows.first_day = opening.day
    inner join running as closing
        on opening.stock = closing.stock and opening.year = closing.year and windows.last_day = closing.day
)

select
    stock, year, window_name, first_day, last_day, (days - measured)::integer as missing_days,
    -- The plain mean if no day is missing. Otherwise a plain mean would be too warm for a gap in the cold days.
    case
        when missing_days / days <= max_missing_share
            then normal_c / nullif(normals, 0) + departure_c / nullif(measured, 0)
    end as mean_c
from sums
cross join recruitment.settings
