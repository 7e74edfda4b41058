-- One row per row of fleet_effort that may hold another, as a year's total holds a quarter's. Both would be counted.
select
    'error' as severity, 'fleet_effort' as table_name, wide.file_id, wide.row_number,
    case
        when wide.quarter is null and narrow.quarter is not null then 'quarter'
        when wide.metier is null and narrow.metier is not null then 'metier'
        when wide.area is null and narrow.area is not null then 'area'
    end as column_name,
    null::varchar as value,
    format('is empty, so this row may include row {} of {}, ', narrow.row_number, narrow.file)
    || 'and that effort would count twice. Remove the total, or fill in the cell, as with "other".' as message,
    'overlap' as finding_key
from raw.fleet_effort as wide
inner join raw.fleet_effort as narrow using (year)
where
    column_name is not null and (wide.quarter = narrow.quarter) is not false
    and (wide.metier = narrow.metier) is not false and (wide.area = narrow.area) is not false
qualify row_number() over (partition by wide.file_id, wide.row_number order by narrow.file, narrow.row_number) = 1
