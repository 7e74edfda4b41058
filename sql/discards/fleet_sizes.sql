-- One row per stock, year and stratum in which the fleet landed the stock or fished: each W of the raising.
-- A size is NULL where any part of it is unknown.
-- - stratum: Its quarter, métier and area, with '' for each that is unknown or makes no strata.
-- - landed_kg: Weight landed, in kg, as the landings have it.
-- - trips: Number of trips in fleet_effort.
-- - days_at_sea: Number of days at sea in fleet_effort.
-- - is_self_raised: Whether some of the weight landed is a sampling design's own estimate, for want of a total.
-- - has_landings: Whether the fleet landed the stock there, with a known weight or not.
with weighed as (
    select stratum_id, source, recorded_metier, recorded_area, sum(weight_kg) as weight_kg
    from landings.records
    where source != 'box'
    group by all
),

-- The landings pool the métiers and areas that their samples lack, but the totals, or else the sales, may still tell.
parts as (
    select *, weight_kg / nullif(sum(weight_kg) over (partition by stratum_id, source), 0) as share from weighed
    qualify source = max(source) over (partition by stratum_id)
),

listed as (
    select
        species, stock, year, quarter, coalesce(recorded_metier, metier) as metier,
        coalesce(recorded_area, area) as area, landed_kg * coalesce(share, 1) as landed_kg, is_self_raised,
        true as is_landing
    from landings.strata
    semi join discards.groups using (species, stock, year)
    left join parts using (stratum_id)
    union all by name
    select species, stock, year, quarter, metier, area, trips, days_at_sea, false as is_landing
    from raw.fleet_effort
    inner join discards.groups using (year)
)

select
    species, stock, year,
    [
        coalesce(case when by_quarter then quarter::varchar end, ''),
        coalesce(case when by_metier then metier end, ''),
        coalesce(case when by_area then area end, '')
    ] as stratum,
    case when count(landed_kg) = count_if(is_landing) then sum(landed_kg) end as landed_kg,
    case when count(trips) = count_if(not is_landing) then sum(trips) end as trips,
    case when count(days_at_sea) = count_if(not is_landing) then sum(days_at_sea) end as days_at_sea,
    coalesce(bool_or(is_self_raised), false) as is_self_raised,
    bool_or(is_landing and landed_kg is distinct from 0) as has_landings
from listed
cross join discards.settings
group by all
