-- One row per group, quantity and zone: how well it was sampled.
-- - n: Number of squares sampled.
-- - largest_n: Most squares in any one of its strata.
-- - area_covered_share: Share of the area that lies in sampled strata.
select
    survey, year, species, quantity, zone_type, zone,
    sum(n)::integer as n,
    max(n) as largest_n,
    coalesce(sum(area_km2) filter (where n > 0), 0) / sum(area_km2) as area_covered_share,
    list_distinct(flatten(list(flags))) as flags
from survey.zones
inner join survey.pool_flags using (survey, year, species, quantity, pool)
group by all
