-- One row per edge of a polygon in survey_strata. An edge is straight in degrees, and goes the short way round.
-- - ring: Number of the edge's ring.
-- - lon_from: Longitude at which the edge starts, in degrees.
-- - lon_to: Longitude at which it ends, in degrees. It can lie beyond 180°.
-- - lat_from: Latitude at which the edge starts, in degrees.
-- - lat_to: Latitude at which it ends, in degrees.
with edges as (
    select survey, year, stratum, part, ring, is_hole, unnest(corners[:-2]) as tail, unnest(corners[2:]) as head
    from (select *, row_number() over (order by survey, year, stratum, part, corners) as ring from tows.stratum_rings)
)

select
    survey, year, stratum, part, ring, is_hole,
    tail[1] as lon_from, head[1] - 360 * round_even((head[1] - tail[1]) / 360, 0) as lon_to,
    tail[2] as lat_from, head[2] as lat_to
from edges
