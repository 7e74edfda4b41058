-- One row per sampled box that no sale could hold. A trip needs none where its stratum has a total; beside other
-- trips' sales that is a warning, since it is then taken as no heavier than its boxes.
with totals as (
    select distinct stratum_id, true as has_total from landings.records
    where source = 'total'
),

unplaced as (
    select
        port, date, boxes.species, box,
        boxes.design = 'weight_by_trip' and coalesce(has_total, false) as can_do_without
    from landings.sampled_boxes as boxes
    inner join landings.strata using (stratum_id, port)
    left join totals using (stratum_id)
    where boxes.design is not null and not has_sale and (days_sold > 0 or not can_do_without)
)

select
    case when can_do_without then 'warning' else 'error' end as severity,
    'boxes' as table_name, file_id, row_number, 'box' as column_name, box as value,
    format(
        '"{}" is part of no sale: {} has none of {} on {} with category {} and vessel {}. ',
        box, port, species, date, coalesce(category, '(empty)'), coalesce(vessel, '(empty)')
    )
    || 'Correct the box, give its vessel, trip and stock as in sales, or add the sale.' as message
from counted.boxes
inner join unplaced using (port, date, species, box)
