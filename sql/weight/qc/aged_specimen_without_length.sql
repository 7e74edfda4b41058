-- One row per file and species with specimens that have an age and no length, at the first.
select
    'warning' as severity, 'specimens' as table_name, file_id, min(row_number) as row_number,
    'length_mm' as column_name, null::varchar as value,
    format('is empty for {} aged specimen(s), so they are not in the key. Give their total length.', count(*))
        as message
from counted.specimens
where age is not null and length_mm is null
group by species, file_id
