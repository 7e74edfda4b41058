-- One row per valid tow that names a stratum, and does not meet its limits of depth or latitude, or its polygon.
with outside as (
    select survey, year, tow, bool_and(not is_in_area) is true as is_elsewhere
    from tows.limit_tests
    where is_named
    group by all
    having bool_and((is_in_depths and is_in_area) is false)
)

select distinct on (survey, year, tow)
    'warning' as severity, 'survey_tows' as table_name, file_id, row_number,
    case when is_elsewhere then 'lat' else 'depth_m' end as column_name,
    format('{:.12g}', case when is_elsewhere then lat else depth_m end) as value,
    case when is_elsewhere then concat('the position ', lat, ', ', lon) else concat('the depth of ', value, ' m') end
    || format(' is outside stratum "{}", in which the tow is still counted. Check both.', stratum) as message,
    'record' as extent
from raw.survey_tows
inner join outside using (survey, year, tow)
where valid and stratum is not null
order by survey, year, tow, dredge
