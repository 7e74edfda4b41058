-- One row per box whose count or weights cannot go with the fish measured in it.
with fish as (
    select port, date, species, box, sum(count) as measured
    from raw.box_fish
    where count > 0
    group by all
),

faults as (
    select
        file_id, row_number,
        case
            when measured is null
                then ['warning', 'box', box, 'has no fish in box_fish, so it is not a sample. Add them, or remove it.']
            when measured > fish_count * (1 + 1e-9)
                then [
                    'error', 'fish_count', format('{:.12g}', fish_count),
                    format('{:.12g} counted, but {:.12g} measured in box_fish. Correct one.', fish_count, measured)
                ]
            when measured_weight_kg > 1.02 * weight_kg
                then [
                    'error', 'measured_weight_kg', measured_weight_kg::varchar,
                    format('{} kg measured in a box of {} kg. Correct one.', measured_weight_kg, weight_kg)
                ]
            when measured_weight_kg is not null and weight_kg is null and fish_count is null
                then
                    [
                        'error',
                        'weight_kg',
                        null,
                        'is empty, so the measured part cannot be raised. Give it, or a count.'
                    ]
        end as fault
    from raw.boxes
    left join fish using (port, date, species, box)
)

select
    fault[1] as severity, 'boxes' as table_name, file_id, row_number,
    fault[2] as column_name, fault[3] as value, fault[4] as message
from faults
where fault is not null
