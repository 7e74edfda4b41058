-- One row per sample, with its position in its group's coordinates and the sun's height there.
-- The sun is placed by the Astronomical Almanac's low-precision formulas.
-- - east: Longitude in degrees, or x in nmi; NULL where the position is missing or impossible.
-- - north: Latitude in degrees, or y in nmi; NULL where the position is missing or impossible.
-- - sun_height_deg: Height of the sun's centre above the horizon, without refraction, in degrees.
with located as (
    select
        samples.*, is_geographic,
        case
            when is_geographic then abs(lat) <= 90 and lon between -180 and 360
            else abs(x_nmi) <= 21600 and abs(y_nmi) <= 21600
        end as is_possible,
        epoch(time) / 86400 - 10957.5 as j2000_days
    from acoustic.intervals as samples
    inner join acoustic.groups using (survey, year, series)
),

sun as (
    select
        *,
        radians(357.528 + 0.9856003 * j2000_days) as anomaly,
        radians(280.460 + 0.9856474 * j2000_days + 1.915 * sin(anomaly) + 0.020 * sin(2 * anomaly)) as ecliptic,
        asin(sin(radians(23.439)) * sin(ecliptic)) as declination,
        radians(280.46061837 + 360.98564736629 * j2000_days + lon)
        - atan2(cos(radians(23.439)) * sin(ecliptic), cos(ecliptic)) as hour_angle,
        sin(radians(lat)) * sin(declination) + cos(radians(lat)) * cos(declination) * cos(hour_angle) as sine
    from located
)

select
    * exclude (is_possible, j2000_days, anomaly, ecliptic, declination, hour_angle, sine),
    case when is_possible and is_geographic then lon when is_possible then x_nmi end as east,
    case when is_possible and is_geographic then lat when is_possible then y_nmi end as north,
    case when sine is not null then degrees(asin(greatest(-1, least(1, sine)))) end as sun_height_deg
from sun
