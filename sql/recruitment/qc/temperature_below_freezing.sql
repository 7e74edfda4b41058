-- One row per file and stock with temperatures below those of any sea. Under -40, the table's suite reports them.
with cold as (
    select
        file_id, stock, min(row_number) as row_number, arg_min(temperature_c, row_number)::varchar as value,
        count(*) as days,
        -- Air has many such values, and a code only one.
        min(temperature_c) = max(temperature_c) and min(temperature_c) in (-9, -9.9, -9.99, -9.999) as is_code
    from raw.temperatures
    where temperature_c < -3 and temperature_c >= -40
    group by file_id, stock
)

select
    case when is_code then 'error' else 'warning' end as severity, 'temperatures' as table_name, file_id, row_number,
    'temperature_c' as column_name, value,
    value || case
        when is_code then ' looks like a code for a missing value'
        else ' is colder than sea water, and is used as it is'
    end
    || format(' (days of "{}" below -3: {}). Leave the cell empty if it is unknown.', stock, days) as message
from cold
