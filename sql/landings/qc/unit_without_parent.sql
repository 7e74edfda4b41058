-- One row per observed unit of a sampling design that no path of observed units leads to, and so has no weight.
select
    'error' as severity, 'sampling_units' as table_name, file_id, row_number, 'parent' as column_name, parent as value,
    format('"{}" is no observed unit of this scheme and year. Correct the row, or its parent.', parent) as message
from raw.sampling_units
anti join landings.design_weights using (scheme, year, unit)
where observed and species is not null
