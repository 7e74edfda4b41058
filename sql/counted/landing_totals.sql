-- One row per total of landings, under the name that its species is counted as.
-- - species: Code or name of the species, or of the taxon that it is counted under.
-- - recorded_species: The name that the file gives.
select
    records.* replace (coalesce(count_as, species) as species),
    species as recorded_species
from raw.landing_totals as records
left join raw.species using (species)
