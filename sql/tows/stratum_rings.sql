-- One row per ring of a polygon in survey_strata: its corners. The reader has put the WKT in a standard form.
-- - is_hole: Whether the ring is cut out of the one around it.
-- - corners: Longitude and latitude of each corner, in degrees. The last is the same as the first.
with rings as (
    select survey, year, stratum, part, unnest(regexp_extract_all(wkt, '\(+[^()]+\)')) as ring
    from raw.survey_strata
)

select
    survey, year, stratum, part,
    not starts_with(ring, '((') as is_hole,
    [string_split(corner, ' ')::double[] for corner in string_split(trim(ring, '()'), ', ')] as corners
from rings
