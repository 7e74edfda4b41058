-- One row per group, file and stratum whose samples lie in the polygon of another.
select
    'warning' as severity, 'acoustic_samples' as table_name, file_id, min(row_number) as row_number,
    'stratum' as column_name, listed_stratum as value,
    format('is "{}", but the sample lies in "{}" and counts there ', listed_stratum, stratum)
    || format('({} of the rows of {} {}). Correct the name or the polygon', count(*), survey, year)
    || ', or set stratum_from = "column" under [acoustic].' as message
from acoustic.samples
where exclusion is null and listed_stratum != stratum
group by survey, year, series, file_id, listed_stratum, stratum
