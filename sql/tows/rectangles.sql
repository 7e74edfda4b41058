-- One row per ICES rectangle that valid tows name as their stratum, in a year for which no strata are loaded.
-- A code such as 41F3 gives its row of half a degree from 36°N, and its column of one degree.
-- - area_km2: Area of the rectangle on the WGS 84 ellipsoid, in km², land included (Snyder 1987, equation 3-12).
with named as (
    select distinct survey, year, stratum from raw.survey_tows as towed
    where
        valid and regexp_full_match(stratum, '(0[1-9]|[1-9][0-9])[A-HJ-M][0-9]')
        and not exists (
            select 1 from raw.survey_strata as listed
            where listed.survey = towed.survey and (listed.year is null or listed.year = towed.year)
        )
),

edges as (
    select
        survey, year, stratum, side, 0.0818191908426215 as e,
        sin(radians(35.75 + try_cast(stratum[:2] as integer) / 2 + side / 4)) as s
    from named
    cross join (values (-1), (1)) as sides (side)
)

select
    survey, year, stratum,
    sum(side * (1 - e * e) * (s / (1 - e * e * s * s) + atanh(e * s) / e)) * radians(1) * pow(6378.137, 2) / 2
        as area_km2
from edges
group by all
