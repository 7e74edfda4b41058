-- One row per specimen, under the name that its species is counted as.
-- - species: Code or name of the species, or of the taxon that it is counted under.
-- - recorded_species: The name that the file gives.
-- - middle_mm: Middle of the length class, in mm; the length itself where the class has no width.
select
    records.* replace (coalesce(count_as, species) as species),
    species as recorded_species,
    length_mm + coalesce(class_width_mm / 2, 0) as middle_mm
from raw.specimens as records
left join raw.species using (species)
