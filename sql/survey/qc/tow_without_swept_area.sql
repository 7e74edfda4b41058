-- One row per valid dredge that is left out because its swept area is zero or unknown.
with left_out as (
    select distinct survey, year, tow, dredge, exclusion
    from survey.dredges
    where exclusion = 'unknown_swept_area' or (swept_area_km2 = 0 and not is_unfished_zero)
)

select
    'warning' as severity, 'survey_tows' as table_name, file_id, row_number,
    'swept_area_m2' as column_name, swept_area_m2::varchar as value,
    format('the swept area of tow "{}" is {}, so it is left out. ', tow, split_part(exclusion, '_', 1))
    || 'Give a swept area, or a distance and a width (here or in gears), or set valid to false.' as message
from tows.records
inner join left_out using (survey, year, tow, dredge)
anti join tows.identification_surveys using (survey)
where valid and stratum is not null
