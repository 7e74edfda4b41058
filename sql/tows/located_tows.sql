-- One row per tow of a survey whose strata have limits: its depth and position.
-- - is_named: Whether it names its stratum.
-- - named_stratum: The stratum that it names.
-- - depth_m: Mean depth of its dredges, in m.
-- - lon: Longitude of its first dredge that has a position, from -180 to 180 degrees.
select
    survey, year, tow, count(stratum) > 0 as is_named, min(stratum) as named_stratum, avg(depth_m) as depth_m,
    first(lat order by lat + lon is null, lat is null, dredge) as lat,
    first(case when lon >= 180 then lon - 360 else lon end order by lat + lon is null, dredge) as lon
from raw.survey_tows
where (survey, year) in (
    select (survey, year) from tows.stratum_parts
    where has_limits
)
group by survey, year, tow
