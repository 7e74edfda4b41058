-- One row per group and file with samples that repeat the position, time and transect of another.
with repeats as (
    select survey, year, series, file_id, row_number, min(row_number) over place as first_row
    from raw.acoustic_samples
    where on_transect and density is not null
    window place as (partition by survey, year, series, transect, time, lat, lon, x_nmi, y_nmi, file_id)
)

select
    'warning' as severity, 'acoustic_samples' as table_name, file_id, min(row_number) as row_number,
    null::varchar as column_name, null::varchar as value,
    format('has the position, time and transect of row {}, ', arg_min(first_row, row_number))
    || format('and is averaged with it ({} of the rows of {} {}). ', count(*), survey, year)
    || 'Remove copies, and sum depth layers into one row.' as message
from repeats
where row_number != first_row
group by survey, year, series, file_id
