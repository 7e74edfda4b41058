-- One row per row of parameters that is given under a name that is counted as another, and so is never used.
with named as (
    select 'gears' as table_name, species, file_id, row_number from raw.gears
    union all
    select 'mean_weights', species, file_id, row_number from raw.mean_weights
    union all
    select 'stocks', species, file_id, row_number from raw.stocks
    union all
    select 'species', species, file_id, row_number from raw.species
    where coalesce(weight_a, exploitable_age, exploitable_length_mm) is not null
)

select
    'warning' as severity, table_name, named.file_id, min(named.row_number) as row_number,
    'species' as column_name, species as value,
    format('"{}" is counted as "{}", so its own parameters are not used. ', species, count_as)
    || 'Give them under that name, or remove them.' as message
from named
inner join raw.species using (species)
where count_as != species
group by table_name, named.file_id, species, count_as
