-- One row per group, valid dredge or net, and kind of effort that it has: an index needs no swept area.
-- - per: hour, nmi or km2.
-- - effort: Its hours, nautical miles or km². A station that is presumed empty and was not fished has 1.
-- - dredges: Number of dredges of its tow that have this effort. The tow's catch rate is the mean of theirs.
with efforts as (
    select
        survey, year, species, dredges.stratum, dredges.square, dredges.square_area_km2, tow, dredge,
        is_unfished_zero, unnest(['hour', 'nmi', 'km2']) as per,
        unnest([duration_min / 60, distance_m / 1852, swept_area_km2]) as given
    from survey.dredges as dredges
    inner join tows.efforts using (survey, year, tow, dredge)
),

known as (
    select distinct survey, year, species, per from efforts
    where given > 0 and not is_unfished_zero
)

select
    survey, year, species, per, stratum, square, square_area_km2, tow, dredge,
    case when is_unfished_zero then 1 else given end as effort,
    count(*) over (partition by survey, year, species, per, tow) as dredges
from efforts
semi join known using (survey, year, species, per)
where effort > 0
