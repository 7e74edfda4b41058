-- One row per zone: a part of a stock's year that results are published for, and the sampled strata that make it up.
-- - zone_type: year, quarter (of a port), category or metier.
-- - source_ids: The sampled strata; one that lends is listed again for each that borrows from it.
-- - multipliers: What the numbers of each are multiplied by.
-- - n: Number of days or trips sampled.
-- - weight_covered_share: Share of the weight landed that the estimate stands for; NULL if a weight is unknown.
-- - zone_landed_kg: Weight landed, in kg; NULL if a part of it is unknown.
-- - has_variance: False where each stratum has one day or trip out of several, or one has no landing total.
with contributions as (
    select
        *,
        count(*) over (partition by stratum_id) as sources,
        list_concat(flags, source_flags) as all_flags
    from landings.contributions
),

simulated as (
    select distinct species, coalesce(stock, species) as stock, year, 'simulated' as label from raw.landings_truths
)

select
    species, stock, year,
    case
        when grouping(port) = 0 then 'quarter'
        when grouping(category) = 0 then 'category'
        when grouping(metier) = 0 then 'metier'
        else 'year'
    end as zone_type,
    port, quarter, category, metier,
    list(source_id order by stratum_id, source_id) filter (where source_id is not null) as source_ids,
    list(multiplier order by stratum_id, source_id) filter (where source_id is not null) as multipliers,
    coalesce(list_unique(flatten(list(source_units))), 0) as n,
    case
        when
            count(covered_kg + landed_kg) = count(*)
            then sum(covered_kg / sources) / nullif(sum(landed_kg / sources), 0)
    end as weight_covered_share,
    coalesce(bool_or(not list_contains(source_flags, 'single_unit_stratum')), false)
    and not coalesce(bool_or(list_contains(source_flags, 'no_landing_total')), false) as has_variance,
    list_distinct(list_append(flatten(list(all_flags)), any_value(label))) as flags,
    case when count(landed_kg) = count(*) then sum(landed_kg / sources) end as zone_landed_kg
from contributions
left join simulated using (species, stock, year)
group by grouping sets (
    (species, stock, year),
    (species, stock, year, port, quarter),
    (species, stock, year, category),
    (species, stock, year, metier)
)
