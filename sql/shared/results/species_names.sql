-- One row per species that has a name. The table species wins over the names that files of records give.
-- - name: The common name, or else the scientific one.
-- - scientific_name: Scientific name of the species.
-- - common_name: Common name of the species.
with given as (
    select species, scientific_name, common_name, 0 as is_from_file, file_id from raw.species
    union all
    select species, scientific_name, common_name, 1, file_id from meta.species_names
    where file_id in (
        select file_id from meta.files
        where is_current
    )
),

chosen as (
    select
        species,
        first(scientific_name order by scientific_name is null, is_from_file asc, file_id desc) as scientific_name,
        first(common_name order by common_name is null, is_from_file asc, file_id desc) as common_name
    from given
    group by species
)

select species, coalesce(common_name, scientific_name) as name, scientific_name, common_name
from chosen
where name is not null
