-- One row per record of box_fish, under the name that its species is counted as.
-- - species: Code or name of the species, or of the taxon that it is counted under.
-- - recorded_species: The name that the file gives.
-- - box: Identifier of the box, followed by its recorded species where that is counted under another name.
-- - recorded_box: The identifier that the file gives.
-- - middle_mm: Middle of the length class, in mm; the length itself where the class has no width.
select
    records.* replace (
        coalesce(count_as, species) as species,
        case when count_as != species then box || ' (' || species || ')' else box end as box
    ),
    species as recorded_species,
    box as recorded_box,
    length_mm + coalesce(class_width_mm / 2, 0) as middle_mm
from raw.box_fish as records
left join raw.species using (species)
