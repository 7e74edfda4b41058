-- One row per stratum that overlaps another of its survey and year.
select
    case when fault = 'sliver' then 'warning' else 'error' end as severity,
    'acoustic_strata' as table_name, file_id, row_number, 'wkt' as column_name, listed.stratum as value, message
from acoustic.polygon_faults as faults
inner join raw.acoustic_strata as listed
    on
        faults.survey = listed.survey and faults.stratum = listed.stratum
        and faults.listed_year is not distinct from listed.year
where fault != 'invalid'
