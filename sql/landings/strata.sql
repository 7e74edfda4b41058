-- One row per stratum, sampled or not: what was landed in it.
-- - sold_kg: Weight in sales, in kg; NULL unless every sale has one.
-- - landed_kg: Weight in landing_totals, or else in sales, or else as a sampling design gives it, in kg: D.
-- - days_sold: Number of days with a sale: N.
-- - is_self_raised: Whether the weight landed is the design's own estimate, for want of a total.
with designed as (
    select port, date, species, box, max(design_weight) filter (where is_complete) as design_weight
    from landings.design_weights
    where box is not null
    group by all
)

select
    species, stock, year, port, quarter, category, metier, area, design, is_by_count, is_pooled, stratum_id,
    case when bool_and(weight_kg is not null or source != 'sale') then sum(weight_kg) filter (where source = 'sale') end
        as sold_kg,
    coalesce(sum(weight_kg) filter (where source = 'total'), sold_kg, sum(design_weight * weight_kg)) as landed_kg,
    count(distinct date) filter (where source = 'sale') as days_sold,
    bool_and(source = 'box') and landed_kg is not null as is_self_raised
from landings.records
left join designed using (port, date, species, box)
group by species, stock, year, port, quarter, category, metier, area, design, is_by_count, is_pooled, stratum_id
