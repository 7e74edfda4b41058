-- One row per group and file with samples that have no density.
select
    'warning' as severity, 'acoustic_samples' as table_name, file_id, min(row_number) as row_number,
    'density' as column_name, null::varchar as value,
    format('is empty, so the sample is left out ({} of the rows of {} {}). ', count(*), survey, year)
    || 'Write 0 where there were no fish.' as message
from raw.acoustic_samples
where density is null and on_transect
group by survey, year, series, file_id
