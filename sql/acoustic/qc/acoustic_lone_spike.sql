-- One row per sample that is material to its total, ten times each of its neighbours along the track, and far above
-- the fifth largest of its series. An echo of the seabed looks like this, while a school mostly spans several samples.
with along as (
    select
        file_id, row_number, density,
        greatest(lag(density) over track, lead(density) over track) as neighbour,
        density / nullif(sum(density) over whole, 0) as share, count(*) over whole as samples,
        nth_value(density, 5) over (
            whole order by density desc rows between unbounded preceding and unbounded following
        ) as fifth_largest
    from raw.acoustic_samples
    where on_transect and density between 0 and 1e30
    window
        whole as (partition by survey, year, series),
        track as (partition by survey, year, series, transect order by time, file_id, row_number)
)

select
    'warning' as severity, 'acoustic_samples' as table_name, file_id, row_number, 'density' as column_name,
    format('{:.12g}', density) as value,
    format('{} stands alone, since the samples beside it have at most {:.4g}. ', value, neighbour)
    || 'Check that it is fish, and not the seabed, noise or a slip.' as message,
    '' as finding_key, 'record' as extent
from along
cross join checks.settings
where
    samples >= 20 and share >= material_effect and density > 10 * neighbour
    and density > far_factor * fifth_largest and fifth_largest > 0
