-- One row per group and file of which most samples have the position and time of one in an earlier file.
with samples as (
    select
        survey, year, series, file_id, row_number,
        min({ 'file_id': file_id, 'file': file }) over (
            partition by survey, year, series, time, lat, lon, x_nmi, y_nmi
        ) as earliest
    from raw.acoustic_samples
    where coalesce(lat, x_nmi) is not null
)

select
    'error' as severity, 'acoustic_samples' as table_name, file_id,
    min(row_number) filter (where file_id != earliest['file_id']) as row_number,
    null::varchar as column_name, null::varchar as value,
    format('repeats the positions and times of {}, and would count again. ', min(earliest)['file'])
    || 'Unload one of the files or, for a second pass, give the samples their times.' as message
from samples
group by survey, year, series, file_id
having count(*) filter (where file_id != earliest['file_id']) > count(*) / 2
