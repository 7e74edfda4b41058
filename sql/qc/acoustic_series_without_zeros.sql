-- One row per series that has no zero and fewer samples than another of its survey, as when only echoes are exported.
with counted as (
    select
        survey, year, series, count(*) as samples, min(density) as least_density,
        min(file_id) as first_file, arg_min(row_number, (file_id, row_number)) as first_row
    from raw.acoustic_samples
    group by all
)

select
    'warning' as severity, 'acoustic_samples' as table_name, first_file as file_id, first_row as row_number,
    'series' as column_name, series as value,
    format('"{}" has no zero, and fewer samples than another series of {} {}. ', series, survey, year)
    || 'A missing row is not a zero: add rows of 0 where it was absent, or its total is too high.' as message
from counted
qualify least_density > 0 and samples < max(samples) over (partition by survey, year)
