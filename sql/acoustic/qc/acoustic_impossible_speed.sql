-- One row per sample that the ship could not have reached from the one before it at 30 knots.
-- Times are often kept to the minute, so one is allowed. Each transect is followed apart, as ships may be several.
with steps as (
    select
        file_id, row_number, time,
        lag(row_number) over along as earlier_row,
        (epoch(time) - epoch(lag(time) over along)) / 60 as minutes,
        sqrt(pow(x_nmi - lag(x_nmi) over along, 2) + pow(y_nmi - lag(y_nmi) over along, 2)) as distance_nmi
    from acoustic.samples
    where time is not null and x_nmi is not null
    window along as (
        partition by survey, year, series, case when not is_inferred then transect end, on_transect
        order by time, row_number
    )
)

select
    'warning' as severity, 'acoustic_samples' as table_name, file_id, row_number, 'time' as column_name,
    time::varchar as value,
    format('is {:.1f} nmi from row {} after {:.1f} minutes, ', distance_nmi, earlier_row, minutes)
    || 'an impossible speed for a ship. Check the time and position of both.' as message,
    'record' as extent
from steps
where distance_nmi > 30 * (minutes + 1) / 60
