-- One row per file and stock with temperatures that no sea reaches in °C. Above 98, the table's suite reports them.
select
    'error' as severity, 'temperatures' as table_name, file_id, min(row_number) as row_number,
    'temperature_c' as column_name, arg_min(temperature_c, row_number)::varchar as value,
    format('{} looks like Fahrenheit (days of "{}" above 40: {}). ', value, stock, count(*))
    || 'Convert the column to °C, as (°F - 32) / 1.8.' as message
from raw.temperatures
where temperature_c > 40 and temperature_c <= 98
group by file_id, stock
