-- One row per count below zero.
select
    'error' as severity, 'nest_counts' as table_name, file_id, row_number, 'nests' as column_name,
    nests::varchar as value, 'A count cannot be negative.' as message
from raw.nest_counts
where nests < 0
