-- One row per group with polygons whose samples came in different units of x, so that the polygons' unit is unclear.
select
    'error' as severity, 'acoustic_samples' as table_name, file_id, min(row_number) as row_number,
    'x_nmi' as column_name, null::varchar as value,
    format('came in another unit than other samples of {} {}, so that of the polygons is unclear. ', survey, year)
    || 'Use one unit in all its files.' as message
from raw.acoustic_samples as samples
inner join acoustic.groups as groups using (survey, year, series)
semi join acoustic.strata using (survey, year)
where not is_geographic and samples.polygon_unit > groups.polygon_unit * (1 + 1e-9)
group by survey, year, series, file_id
