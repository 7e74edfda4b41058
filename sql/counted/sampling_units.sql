-- One row per unit of a sampling design, under the name that its species is counted as.
-- - species: Code or name of the species, or of the taxon that it is counted under.
-- - recorded_species: The name that the file gives.
-- - box: Identifier of the box, followed by its recorded species where that is counted under another name.
select
    records.* replace (
        coalesce(count_as, species) as species,
        case when count_as != species then box || ' (' || species || ')' else box end as box
    ),
    species as recorded_species
from raw.sampling_units as records
left join raw.species using (species)
