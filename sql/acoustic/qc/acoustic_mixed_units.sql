-- One row per group whose samples came in another unit of x than others that use the same polygon, so that the
-- polygon's own unit is unclear; at its first sample in the larger unit.
with planar as (
    select survey, year, series from acoustic.groups
    where not is_geographic
),

files as (
    select survey, year, series, file_id, polygon_unit, min(row_number) as row_number
    from raw.acoustic_samples
    semi join planar using (survey, year, series)
    group by all
),

sharing as (
    select survey, year, series, file_id, row_number, polygon_unit
    from files
    inner join acoustic.strata using (survey, year)
    window same_polygon as (partition by survey, stratum, listed_year)
    qualify max(polygon_unit) over same_polygon > (1 + 1e-9) * min(polygon_unit) over same_polygon
)

select
    'error' as severity, 'acoustic_samples' as table_name, file_id, row_number,
    'x_nmi' as column_name, null::varchar as value,
    format('came in another unit than other samples of {}, so that of the polygons is unclear. ', survey)
    || 'Use one unit in all its files.' as message
from sharing
qualify row_number() over (partition by survey, year, series order by polygon_unit desc, file_id asc) = 1
