-- One row per stock, quarter, métier and area, over all ports and categories: a stratum as InterCatch has it.
-- - landed_kg: Weight landed, in kg; NULL where a part of it is unknown.
-- - covered_kg: The part of it that the estimate stands for, in kg.
-- - source_ids: The sampled strata; one that lends is listed again for each that borrows from it.
-- - multipliers: What the numbers of each are multiplied by.
-- - samples: Number of its own days or trips sampled.
-- - measured_fish: Number of its own fish measured.
-- - flags: Reasons for caution, explained in meta.flags.
with contributions as (
    select *, count(*) over (partition by stratum_id) as sources from landings.contributions
)

select
    species, stock, year, quarter, metier, area,
    case when count(landed_kg) = count(*) then sum(landed_kg / sources) end as landed_kg,
    case when count(covered_kg) = count(*) then sum(covered_kg / sources) end as covered_kg,
    list(source_id order by stratum_id, source_id) filter (where source_id is not null) as source_ids,
    list(multiplier order by stratum_id, source_id) filter (where source_id is not null) as multipliers,
    coalesce(list_unique(flatten(list(source_units) filter (where source_id = stratum_id))), 0) as samples,
    sum(measured_fish / sources) as measured_fish,
    list_sort(list_distinct(flatten(list(list_concat(flags, source_flags))))) as flags
from contributions
group by species, stock, year, quarter, metier, area
