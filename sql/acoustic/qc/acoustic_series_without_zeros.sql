-- One row per series with fewer samples than another of its survey, as when only echoes are exported. It has no zero,
-- or it lies wholly on the track of a longer series.
with places as (
    select
        survey, year, series, hash(transect, time, lat, lon, x_nmi, y_nmi) as place, min(density) as density,
        min({ 'file_id': file_id, 'row_number': row_number }) as first_record
    from acoustic.intervals
    group by all
),

shared as (
    select *, count(*) over (partition by survey, year, place) > 1 as is_shared from places
),

counted as (
    select
        survey, year, series, count(*) as samples, min(density) as least_density, bool_and(is_shared) as is_on_others,
        min(first_record) as first_record
    from shared
    group by all
)

select
    'warning' as severity, 'acoustic_samples' as table_name,
    first_record['file_id'] as file_id, first_record['row_number'] as row_number,
    'series' as column_name, series as value,
    format('"{}" has {}', series, case when least_density > 0 then 'no zero, and ' else '' end)
    || format('fewer samples than another series of {} {}. ', survey, year)
    || 'A missing row is not a zero: add rows of 0 where it was absent, or its total is too high.' as message
from counted
qualify (least_density > 0 or is_on_others) and samples < max(samples) over (partition by survey, year)
