-- One row per survey, year and row of survey_strata that applies. A stratum's rows for one year win over the others.
-- Where a year has no rows, each ICES rectangle that its tows name is a stratum.
-- - year: Year of the survey.
-- - listed_year: Year of the row of survey_strata that applies; NULL where it is the row for all years.
-- - has_polygon: Whether the row has a polygon.
-- - has_limits: Whether it has a polygon or a limit of depth or latitude, by which tows can be placed.
with years as (
    select distinct survey, year from raw.survey_tows
)

select
    years.survey, years.year, stratum, part, area_km2, region, neighbour, squares, min_tows,
    listed.year as listed_year, depth_from_m, depth_to_m, lat_south, lat_north, wkt is not null as has_polygon,
    has_polygon or coalesce(depth_from_m, depth_to_m, lat_south, lat_north) is not null as has_limits
from raw.survey_strata as listed
inner join years on listed.survey = years.survey and (listed.year is null or listed.year = years.year)
qualify rank() over (partition by years.survey, years.year, stratum order by listed.year nulls last) = 1
union all by name
select *, false as has_polygon, false as has_limits from tows.rectangles
