-- One row per tow and part of a stratum that has limits: of the tow's own stratum, or of all where it names none.
-- - is_in_depths: Whether the tow meets the limits of depth; NULL where its depth is not known.
-- - is_in_area: Whether it meets the limits of latitude and the polygon; NULL where its position is not known.
select
    towed.survey, towed.year, towed.tow, towed.is_named, parts.stratum,
    (depth_from_m is null or depth_m >= depth_from_m) and (depth_to_m is null or depth_m < depth_to_m) as is_in_depths,
    (lat_south is null or lat >= lat_south) and (lat_north is null or lat < lat_north)
    and (not has_polygon or case when lat + lon is not null then inside.tow is not null end) as is_in_area
from tows.located_tows as towed
inner join tows.stratum_parts as parts using (survey, year)
left join tows.polygon_tows as inside
    on
        towed.survey = inside.survey and towed.year = inside.year and towed.tow = inside.tow
        and towed.is_named = inside.is_named
        and parts.stratum = inside.stratum and parts.part is not distinct from inside.part
        and parts.listed_year is not distinct from inside.listed_year
where case when towed.is_named then named_stratum = parts.stratum else has_limits end
