-- One row per stratum and sampled stratum that its numbers come from: itself, or those that it borrows from.
-- A stratum with no sample borrows within its stock, year and category: from its own port if it can, then its own
-- métier, then the nearest quarter. Equally near strata lend together. Fish below the minimum size (BMS) lend only to
-- their like.
-- - source_id: The sampled stratum; NULL where there is none.
-- - multiplier: What the source's numbers are multiplied by: 1, or the weight landed over that of all its sources.
-- - source_flags: Flags of the source.
-- - source_units: Days or trips sampled in the source.
-- - covered_kg: The part of the weight landed that the estimate stands for, in kg.
with strata as (
    select * from landings.stratum_samples
),

lenders as (
    select
        own.stratum_id, other.stratum_id as source_id, own.landed_kg as wanted_kg, other.covered_kg as source_kg
    from strata as own
    inner join strata as other using (species, stock, year)
    cross join landings.settings
    where
        borrows_landings and own.sampled_boxes = 0 and own.landed_kg > 0 and other.covered_kg > 0
        and (own.category = other.category or (own.category is null and other.category is distinct from 'BMS'))
    qualify rank() over (
        partition by own.stratum_id
        order by
            own.port != other.port, coalesce(own.metier != other.metier, false), abs(own.quarter - other.quarter),
            coalesce(own.area != other.area, false)
    ) = 1
),

sources as (
    select stratum_id, stratum_id as source_id, 1 as multiplier
    from strata
    where sampled_boxes > 0
    union all
    select stratum_id, source_id, wanted_kg / sum(source_kg) over (partition by stratum_id)
    from lenders
)

select
    own.species, own.stock, own.year, own.port, own.quarter, own.category, own.metier, own.area, own.design,
    own.stratum_id, own.landed_kg, own.sampled_days, own.sampled_boxes, own.measured_fish,
    source_id, multiplier, other.flags as source_flags, other.primary_units as source_units,
    case when source_id != own.stratum_id then own.landed_kg else own.covered_kg end as covered_kg,
    list_sort(list_distinct(list_append(
        own.flags,
        case
            when source_id is null then 'unsampled_stratum' when source_id != own.stratum_id then 'borrowed_landings'
        end
    ))) as flags
from strata as own
left join sources on own.stratum_id = sources.stratum_id
left join strata as other on source_id = other.stratum_id
