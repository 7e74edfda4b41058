-- One row per group and file with samples whose latitude and longitude look exchanged.
select
    'error' as severity, 'acoustic_samples' as table_name, file_id, min(row_number) as row_number, 'lat' as column_name,
    arg_min(lat, row_number)::varchar as value,
    format('{} looks swapped with lon {} ', arg_min(lat, row_number), arg_min(lon, row_number))
    || format('({} of the rows of {} {}). ', count(*), survey, year)
    || 'Exchange lat and lon, or check that the polygons give longitude first.' as message
from acoustic.samples
where looks_swapped or (abs(lat) > 90 and abs(lat) <= 360 and abs(lon) <= 90)
group by survey, year, series, file_id
