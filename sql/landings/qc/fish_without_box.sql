-- One row per box that box_fish names and boxes does not, at its first fish.
select
    'error' as severity, 'box_fish' as table_name, file_id, min(row_number) as row_number,
    'box' as column_name, box as value,
    format('"{}" is not in boxes for {} at {} on {}. ', box, species, port, date)
    || 'Correct its fish, or add the box and load again.' as message
from raw.box_fish
anti join raw.boxes using (port, date, species, box)
group by port, date, species, box, file_id
