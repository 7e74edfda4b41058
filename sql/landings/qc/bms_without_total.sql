-- One row per species, year and file with samples of fish below the minimum size that are left out, at the first.
select
    'warning' as severity, 'boxes' as table_name, file_id, min(row_number) as row_number,
    'category' as column_name, 'BMS' as value,
    format('{} sample(s) of "{}" below the minimum size are left out, ', count(*), species)
    || 'because their quarter has no weight landed in the category BMS. Add that weight to the landings.' as message
from counted.boxes
anti join landings.records using (port, date, species, box)
where category = 'BMS'
group by species, year(date), file_id
