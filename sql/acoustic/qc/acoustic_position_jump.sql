-- One row per sample without a time that lies far from the samples before and after it, while those two lie together.
-- Samples that have times are judged by acoustic_impossible_speed.
with steps as (
    select
        survey, year, series, file_id, row_number, lat, x_nmi,
        sqrt(pow(x_nmi - lag(x_nmi) over along, 2) + pow(y_nmi - lag(y_nmi) over along, 2)) as back_nmi,
        sqrt(pow(x_nmi - lead(x_nmi) over along, 2) + pow(y_nmi - lead(y_nmi) over along, 2)) as on_nmi,
        sqrt(
            pow(lead(x_nmi) over along - lag(x_nmi) over along, 2)
            + pow(lead(y_nmi) over along - lag(y_nmi) over along, 2)
        ) as across_nmi
    from acoustic.samples
    where time is null and x_nmi is not null
    window along as (partition by survey, year, series, file_id order by row_number)
)

select
    'warning' as severity, 'acoustic_samples' as table_name, file_id, row_number,
    case when lat is null then 'x_nmi' else 'lat' end as column_name, null::varchar as value,
    format('the track jumps {:,.1f} nmi to this sample, and comes back for the next. Check its position.', back_nmi)
        as message,
    '' as finding_key, 'record' as extent
from steps
cross join checks.settings
where on_nmi is not null and back_nmi is not null
qualify
    least(back_nmi, on_nmi)
    > deviations * greatest(across_nmi, 2 * median(back_nmi) over (partition by survey, year, series))
