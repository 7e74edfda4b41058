-- One row per stratum, sampled or not: what was landed in it.
-- - sold_kg: Weight in sales, in kg; NULL unless every sale has one.
-- - landed_kg: Weight in landing_totals, or else in sales, in kg: D.
-- - days_sold: Number of days with a sale: N.
select
    species, stock, year, port, quarter, category, metier, area, design, is_by_count, is_pooled, stratum_id,
    case when bool_and(weight_kg is not null or source != 'sale') then sum(weight_kg) filter (where source = 'sale') end
        as sold_kg,
    coalesce(sum(weight_kg) filter (where source = 'total'), sold_kg) as landed_kg,
    count(distinct date) filter (where source = 'sale') as days_sold
from landings.records
group by species, stock, year, port, quarter, category, metier, area, design, is_by_count, is_pooled, stratum_id
