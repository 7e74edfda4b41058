-- One row per sampled box that no sale, or for a trip no total either, could hold.
with unplaced as (
    select port, date, species, box, design
    from landings.sampled_boxes
    where design is not null and lot_size is null and size is not null
    union
    select port, date, species, box, design
    from landings.records
    where design = 'weight_by_trip'
    qualify source = 'box' and count(*) filter (where source != 'box') over (partition by stratum_id) = 0
)

select
    'error' as severity, 'boxes' as table_name, file_id, row_number, 'box' as column_name, box as value,
    format(
        '"{}" is part of no sale: {} has none of {} on {} with category {} and vessel {}. ',
        box, port, species, date, coalesce(category, '(empty)'), coalesce(vessel, '(empty)')
    )
    || 'Correct the box, give its vessel and stock if the day had several, or add the sale'
    || case when design = 'weight_by_trip' then ' or the total of the quarter.' else '.' end as message
from raw.boxes
inner join unplaced using (port, date, species, box)
