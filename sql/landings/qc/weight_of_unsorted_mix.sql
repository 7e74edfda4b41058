-- One row per unit whose samples of several species have one weight, which may be that of the mix; at its first.
select
    'warning' as severity, 'sampling_units' as table_name, file_id, min(row_number) as row_number,
    'weight_kg' as column_name, format('{:.12g}', weight_kg) as value,
    format('is the same for {} species of one unit. ', count(distinct species))
    || 'If it is that of the unsorted mix, each is overstated: give each species its own weight.' as message
from raw.sampling_units
where weight_kg > 0
group by file_id, scheme, year, parent, weight_kg
having count(distinct species) > 1
