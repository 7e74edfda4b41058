-- One row per record of observed_lengths, under the name that its species is counted as.
-- - species: Code or name of the species, or of the taxon that it is counted under.
-- - recorded_species: The name that the file gives.
-- - catch_key: Trip, haul, recorded species, fraction and size category as one list, which joins lengths to catches.
select
    records.* replace (coalesce(count_as, species) as species),
    species as recorded_species,
    [trip, haul, records.species, fraction, coalesce(size_category, '')] as catch_key
from raw.observed_lengths as records
left join raw.species using (species)
