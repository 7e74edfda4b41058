-- One row per tow that names no stratum: the strata whose limits of depth, latitude and polygon it meets.
-- - strata: The strata that hold the tow. It is placed only if there is exactly one.
-- - is_undecided: Whether it lacks the depth or the position that would tell if some stratum holds it.
with tested as (
    select
        towed.survey, towed.year, towed.tow, parts.stratum,
        (depth_from_m is null or depth_m >= depth_from_m) and (depth_to_m is null or depth_m < depth_to_m)
        and (lat_south is null or lat >= lat_south) and (lat_north is null or lat < lat_north)
        and (not has_polygon or case when lat + lon is not null then inside.tow is not null end) as is_inside
    from tows.unnamed_tows as towed
    inner join tows.stratum_parts as parts using (survey, year)
    left join tows.polygon_tows as inside
        on
            towed.survey = inside.survey and towed.year = inside.year and towed.tow = inside.tow
            and parts.stratum = inside.stratum and parts.part is not distinct from inside.part
            and parts.listed_year is not distinct from inside.listed_year
    where has_limits
)

select
    survey, year, tow,
    list_sort(list_distinct(list(case when is_inside then stratum end))) as strata,
    bool_or(is_inside is null) as is_undecided
from tested
group by all
