-- One row per stratum that cannot be read as a valid polygon.
select
    'error' as severity,
    'acoustic_strata' as table_name, file_id, row_number, 'wkt' as column_name, listed.stratum as value, message
from acoustic.polygon_faults as faults
inner join raw.acoustic_strata as listed
    on
        faults.survey = listed.survey and faults.stratum = listed.stratum
        and faults.listed_year is not distinct from listed.year
where fault = 'invalid'
