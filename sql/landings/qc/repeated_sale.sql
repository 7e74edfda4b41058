-- One row per sale that is the same in every column as an earlier one of the same vessel. Both are counted.
select
    'warning' as severity, 'sales' as table_name, file_id, row_number,
    'weight_kg' as column_name, weight_kg::varchar as value,
    format('repeats row {}, and both are counted. Remove it unless it is another lot.', min(row_number) over alike)
        as message,
    'record' as extent
from raw.sales
where vessel is not null and weight_kg > 0
window alike as (partition by port, date, species, stock, area, category, vessel, trip, metier, weight_kg, boxes)
qualify row_number > min(row_number) over alike
