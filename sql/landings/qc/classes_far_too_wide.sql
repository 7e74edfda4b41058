-- One row per file and width of class that would be spread over more than 200 classes of the landings, and per species
-- and year whose fish would fill more than 3,000. Their covariances would not fit in memory.
with classes as (
    select 'box_fish' as table_name, file_id, row_number, class_width_mm as width_mm from raw.box_fish
    union all
    select 'specimens', file_id, row_number, class_width_mm from counted.specimens
    semi join landings.groups using (species)
),

recorded as (
    select
        species, year(date) as year, length_mm, max(class_width_mm) as width_mm,
        min({ 'file_id': file_id, 'row_number': row_number }) as place
    from counted.box_fish
    where length_mm between 0 and 30000
    group by all
)

select
    'error' as severity, table_name, file_id, min(row_number) as row_number,
    'class_width_mm' as column_name, format('{:.6g}', width_mm) as value,
    format('{} mm is over 200 times the {:.6g} mm of class_width_mm in [landings]. ', value, class_width_mm)
    || 'Correct one of them.' as message
from classes
cross join landings.settings
where width_mm > 200 * class_width_mm
group by table_name, file_id, width_mm, class_width_mm
union all
select
    'error', 'box_fish', arg_max(place, length_mm)['file_id'], arg_max(place, length_mm)['row_number'],
    'length_mm', format('{:.6g}', max(length_mm)),
    format('up to this length, the fish of "{}" fill over 3,000 classes of {:.6g} mm. ', species, class_width_mm)
    || 'Set a larger class_width_mm in [landings].'
from recorded
cross join landings.settings
group by species, year, class_width_mm
having least(max(length_mm) - min(length_mm), sum(greatest(width_mm, class_width_mm))) > 3000 * class_width_mm
