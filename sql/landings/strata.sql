-- One row per stratum, sampled or not: what was landed in it.
-- - sold_kg: Weight in sales, in kg; NULL unless every sale has one.
-- - landed_kg: Weight in landing_totals, or else in sales, or else as a sampling design gives it, in kg: D.
-- - days_sold: Number of days with a sale: N.
-- - is_self_raised: Whether the weight landed is the design's own estimate, for want of a total.
-- - observed_share: Where a design never sampled a stratum of unknown weight, the share that it gives to the rest.
with designed as (
    select
        port,
        date,
        species,
        box,
        lacks_stratum,
        case when is_complete then design_weight / covered_share end as design_weight
    from landings.designed_boxes
)

select
    species, stock, year, port, quarter, category, metier, area, design, is_by_count, is_pooled, stratum_id,
    case when bool_and(weight_kg is not null or source != 'sale') then sum(weight_kg) filter (where source = 'sale') end
        as sold_kg,
    coalesce(sum(weight_kg) filter (where source = 'total'), sold_kg, sum(design_weight * weight_kg)) as landed_kg,
    count(distinct date) filter (where source = 'sale') as days_sold,
    bool_and(source = 'box') and landed_kg is not null as is_self_raised,
    case
        when bool_or(lacks_stratum) and count(design_weight * weight_kg) = count(lacks_stratum)
            then coalesce(least(sum(design_weight * weight_kg) / nullif(landed_kg, 0), 1), 1)
        else 1
    end as observed_share,
    any_value(record_flags) as record_flags
from landings.records
left join designed using (port, date, species, box)
group by species, stock, year, port, quarter, category, metier, area, design, is_by_count, is_pooled, stratum_id
