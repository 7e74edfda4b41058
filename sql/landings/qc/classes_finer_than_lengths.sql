-- One row per species and year whose total lengths go in steps that do not fit the classes, at its first fish.
with lengths as (
    select
        species, year(date) as year, length_mm, min({ 'file_id': file_id, 'row_number': row_number }) as place,
        sum(count) as measured,
        length_mm - lag(length_mm) over (partition by species, year(date) order by length_mm) as step_mm
    from counted.box_fish
    where length_type = 'total' and class_width_mm is null
    group by species, year(date), length_mm
),

steps as (
    select min(place) as place, min(step_mm) as step_mm
    from lengths
    group by species, year
    having count(*) >= 5 and sum(measured) >= 5 * count(*)
)

select
    'warning' as severity, 'box_fish' as table_name, place['file_id'] as file_id, place['row_number'] as row_number,
    'length_mm' as column_name, format('{:.6g}', step_mm) as value,
    format('lengths go in steps of {:.6g} mm, so classes of {:.6g} mm are filled unevenly. ', step_mm, class_width_mm)
    || 'Set class_width_mm in [landings] to a multiple of the step.' as message
from steps
cross join landings.settings
where class_width_mm < 10 * step_mm and abs(class_width_mm / step_mm - round(class_width_mm / step_mm)) > 1e-6
