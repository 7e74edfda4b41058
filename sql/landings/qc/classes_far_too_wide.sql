-- One row per file and width of class that would be spread over more than 200 classes of the landings.
with classes as (
    select 'box_fish' as table_name, file_id, row_number, class_width_mm as width_mm from raw.box_fish
    union all
    select 'specimens', file_id, row_number, class_width_mm from counted.specimens
    semi join landings.groups using (species)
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
