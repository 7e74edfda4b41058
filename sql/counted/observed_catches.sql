-- One row per record of observed_catches, under the name that its species is counted as.
-- - species: Code or name of the species, or of the taxon that it is counted under.
-- - stock: Name of the stock; the species where none is given.
-- - recorded_species: The name that the file gives.
-- - catch_key: Trip, haul, recorded species, fraction and size category as one list, which joins lengths to catches.
select
    records.* replace (coalesce(count_as, species) as species, coalesce(stock, count_as, species) as stock),
    species as recorded_species,
    [trip, haul, records.species, fraction, coalesce(size_category, '')] as catch_key
from raw.observed_catches as records
left join raw.species using (species)
