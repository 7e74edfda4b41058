-- One row per beach and year: the records that it reads.
select distinct [beach, year::varchar] as group_key, 'nest_counts' as table_name, group_key as scope
from raw.nest_counts
