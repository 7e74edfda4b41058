-- One row per name that is counted under a name that is itself counted under a third.
select
    'error' as severity, 'species' as table_name, names.file_id, names.row_number,
    'count_as' as column_name, names.count_as as value,
    format('"{}" is itself counted as "{}". Write the same final name on both rows.', names.count_as, taxa.count_as)
        as message
from raw.species as names
inner join raw.species as taxa on names.count_as = taxa.species
where taxa.count_as != taxa.species
