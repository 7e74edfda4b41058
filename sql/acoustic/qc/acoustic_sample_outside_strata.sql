-- One row per group and file with samples outside every polygon: the first of them, and their number.
select
    'warning' as severity, 'acoustic_samples' as table_name, file_id, min(row_number) as row_number,
    case when is_geographic then 'lat' else 'x_nmi' end as column_name, null::varchar as value,
    format('is outside every polygon, and left out ({} of the rows of {} {}). ', count(*), survey, year)
    || 'If they belong to the survey, correct them or widen a polygon. acoustic.samples lists them.' as message
from acoustic.samples
where exclusion = 'samples_outside_strata'
group by survey, year, series, is_geographic, file_id
