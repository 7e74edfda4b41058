-- One row per stock, year and measure of headless fish whose total length is known to no better than 15%, at the first.
-- Good fits are within a few percent; a worse one means a slip in specimens, or a fish far outside their range.
select
    'error' as severity, 'box_fish' as table_name, file_id, min(row_number) as row_number,
    'length_mm' as column_name, arg_min(length_mm, row_number)::varchar as value,
    format('the specimens of {} turn this {} length into a total one too poorly. ', species, length_type)
    || 'Check it and them for slips, and load specimens that span the lengths landed.' as message
from (select * replace (middle_mm as length_mm) from counted.box_fish)
inner join landings.box_origins using (port, date, species, box)
inner join landings.reconstructions using (species, stock, length_type, length_mm)
where relative_variance > 0.15 * 0.15 or total_length_mm not between 1 and 30000
group by species, stock, year, length_type, file_id
