-- One row per file and period that is neither day nor night.
select
    'warning' as severity, 'acoustic_samples' as table_name, file_id, min(row_number) as row_number,
    'period' as column_name, period as value,
    format('"{}" is neither day nor night, so it counts only in the period all ({} of the rows). ', period, count(*))
    || 'Write day or night, or leave the cell empty.' as message
from raw.acoustic_samples
where lower(period) not in ('day', 'night')
group by file_id, period
