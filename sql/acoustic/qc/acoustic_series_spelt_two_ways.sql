-- One row per spelling of a series that differs from another only by case: each would be raised to the whole area.
with spellings as (
    select survey, year, series, file_id, min(row_number) as row_number
    from raw.acoustic_samples
    group by all
)

select
    'error' as severity,
    'acoustic_samples' as table_name,
    file_id,
    row_number,
    'series' as column_name,
    series as value,
    format('"{}" is also written with other capitals in {} {}. Spell it one way.', series, survey, year) as message
from spellings
qualify count(distinct series) over (partition by survey, year, lower(series)) > 1
