-- One row per gear of a survey and year that is not in gears, at its first valid tow.
-- Beside gears with an efficiency it is an error, since corrected and uncorrected catches would be averaged.
with listed as (
    select gear, bool_or(efficiency_max is not null) as is_calibrated
    from raw.gears
    group by all
),

dredges as (
    select
        survey, year, gear, file_id, row_number, is_calibrated,
        coalesce(bool_or(is_calibrated) over (partition by survey, year), false) as others_are_calibrated
    from tows.records
    anti join tows.identification_surveys using (survey)
    left join listed using (gear)
    where valid
)

select
    case when others_are_calibrated and gear is not null then 'error' else 'warning' end as severity,
    'survey_tows' as table_name, file_id, min(row_number) as row_number, 'gear' as column_name, gear as value,
    case when gear is null then 'is empty' else format('"{}" is not in gears', gear) end
    || format(' ({} row(s) of {} {}), so its efficiency is unknown. ', count(*), survey, year)
    || 'Correct the name, or add the gear; a gear with no efficiency_max gives an index.' as message
from dredges
where is_calibrated is null and (gear is not null or others_are_calibrated)
group by survey, year, gear, file_id, others_are_calibrated
