-- One row per group, quantity, zone and pool within it: the area that the pool's density is raised to.
-- A zone is an area that results are published for. Strata with no region make one region, if any other has one.
-- - zone_type: survey, region or stratum.
-- - zone: Name of the region or stratum; NULL for the whole survey, and for the strata with no region.
-- - area_km2: Area of the pool's strata that lie in the zone, in km².
with strata as (
    select
        survey, year, species, quantity, pool, n, area_km2,
        count(region) over (partition by survey, year) > 0 as has_regions,
        [null, region, stratum] as zones
    from survey.pools
),

members as (
    select *, unnest(['survey', 'region', 'stratum']) as zone_type, unnest(zones) as zone
    from strata
)

select survey, year, species, quantity, zone_type, zone, pool, n, sum(area_km2) as area_km2
from members
where zone_type != 'region' or has_regions
group by all
