-- One row per file and stock whose temperature leaps from one day to the next, as where 0 stands for a missing value.
with changes as (
    select
        stock, file_id, row_number, temperature_c,
        temperature_c - lag(temperature_c) over by_date as change_c,
        date - lag(date) over by_date as days
    from raw.temperatures
    where temperature_c between -3 and 40
    window by_date as (partition by stock order by date)
)

select
    'warning' as severity, 'temperatures' as table_name, file_id, min(row_number) as row_number,
    'temperature_c' as column_name, arg_min(temperature_c, row_number)::varchar as value,
    format('{} is over 6 °C from the day before (such days of "{}": {}), ', value, stock, count(*))
    || 'and is used as it is. Check both days, and leave a cell empty if it is unknown.' as message
from changes
where days = 1 and abs(change_c) > 6
group by file_id, stock
