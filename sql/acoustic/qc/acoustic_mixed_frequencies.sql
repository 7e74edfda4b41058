-- One row per group and file at another frequency than the group's lowest. Frequencies see the same fish differently.
with files as (
    select survey, year, series, frequency_khz, file_id, min(row_number) as row_number
    from raw.acoustic_samples
    where frequency_khz is not null
    group by all
)

select
    'error' as severity, 'acoustic_samples' as table_name, file_id, row_number,
    'frequency_khz' as column_name, format('{:g}', frequency_khz) as value,
    format('is at {} kHz, and other samples of {} {} ', value, survey, year)
    || format('at {:g} kHz. ', min(frequency_khz) over in_group)
    || 'Unload one frequency, or give each its own survey.' as message
from files
window in_group as (partition by survey, year, series)
qualify frequency_khz > min(frequency_khz) over in_group
