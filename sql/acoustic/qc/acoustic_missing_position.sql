-- One row per sample that lacks a coordinate of the kind that its group uses.
with positions as (
    select
        file_id, row_number,
        unnest(case when is_geographic then ['lat', 'lon'] else ['x_nmi', 'y_nmi'] end) as column_name,
        unnest(case when is_geographic then [lat, lon] else [x_nmi, y_nmi] end) as coordinate
    from raw.acoustic_samples
    inner join acoustic.groups using (survey, year, series)
    where on_transect and density is not null
)

select
    'error' as severity, 'acoustic_samples' as table_name, file_id, row_number, column_name, null::varchar as value,
    'is empty. Give all samples of a survey lat and lon, or all x_nmi and y_nmi; or remove the row.' as message
from positions
where coordinate is null
qualify row_number() over (partition by file_id, row_number order by column_name) = 1
