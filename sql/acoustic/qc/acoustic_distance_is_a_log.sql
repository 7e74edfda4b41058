-- One row per group and file whose distances nearly always rise from one row to the next, as a ship's log does.
with steps as (
    select
        survey, year, series, file_id, row_number, distance_nmi,
        distance_nmi > lag(distance_nmi) over (partition by survey, year, series, file_id order by row_number) as rises
    from raw.acoustic_samples
    where distance_nmi is not null
)

select
    'error' as severity, 'acoustic_samples' as table_name, file_id, min(row_number) as row_number,
    'distance_nmi' as column_name, null::varchar as value,
    'rises from row to row, like the reading of a log. Give the length of each interval, or leave the column out.'
        as message
from steps
group by survey, year, series, file_id
having count(*) >= 10 and avg(rises::integer) > 0.75 and max(distance_nmi) > 3 * min(distance_nmi)
