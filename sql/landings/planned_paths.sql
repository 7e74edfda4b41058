-- One row per box, breakdown and stage: its place in the sample, as a plan needs it.
-- The other way of raising days is by weight where the design counts them, and by counts where it weighs them.
-- - other_size: The day's size under the other way; NULL where the sales do not allow it.
-- - other_ratio: The ratio of days under the other way.
with days as (
    select stratum_id, primary_unit, sum(weight_kg) as day_kg
    from landings.records
    where source = 'sale'
    group by all
),

sized as (
    select
        paths.*, category, metier, area, days_sold,
        case
            when level > 1 or paths.design = 'weight_by_trip' then null
            when paths.is_by_count then case when sold_kg > 0 then day_kg end
            when sold_kg >= 0.98 * landed_kg then 1
        end as other_size,
        case when paths.is_by_count then sold_kg else days_sold end as other_whole,
        box_id = min(box_id) over (partition by breakdown, level, unit_id) as is_first
    from landings.paths as paths
    inner join landings.strata using (stratum_id)
    left join days using (stratum_id, primary_unit)
)

select
    species, stock, year, port, quarter, category, metier, area, design, is_by_count, stratum_id, days_sold,
    breakdown, box_id, level, sample_id, unit_id, size, n, ratio, other_size,
    other_whole / nullif(sum(other_size) filter (where is_first) over (partition by breakdown, level, sample_id), 0)
        as other_ratio
from sized
