-- One row per survey, year and stratum, with the sum of its parts. An area that is given wins over the polygon's.
-- - area_km2: Area of the stratum, in km².
select
    parts.survey, parts.year, parts.stratum, sum(coalesce(area_km2, polygon_km2)) as area_km2,
    min(region) as region, min(neighbour) as neighbour, listed_year
from tows.stratum_parts as parts
left join tows.polygon_areas as areas
    on
        parts.survey = areas.survey and parts.stratum = areas.stratum
        and parts.listed_year is not distinct from areas.year and parts.part is not distinct from areas.part
group by all
