-- One row per polygon of survey_strata: its area on the WGS 84 ellipsoid.
-- The area between an edge and the equator is a² / 2 × ∫ q dλ (Snyder 1987, equation 3-12), here by Simpson's rule.
-- - polygon_km2: Area of the polygon, less its holes, in km².
with points as (
    select
        survey, year, stratum, part, ring, is_hole, radians(lon_to - lon_from) * share as step,
        0.0818191908426215 as e, sin(radians(lat_from + along * (lat_to - lat_from))) as s
    from tows.stratum_edges
    cross join (values (0, 1 / 6), (0.5, 4 / 6), (1, 1 / 6)) as simpson (along, share)
),

rings as (
    select
        survey, year, stratum, part, ring, is_hole,
        abs(sum(step * (1 - e * e) * (s / (1 - e * e * s * s) + atanh(e * s) / e))) * pow(6378.137, 2) / 2 as km2
    from points
    group by all
)

select survey, year, stratum, part, sum(case when is_hole then -km2 else km2 end) as polygon_km2
from rings
group by all
