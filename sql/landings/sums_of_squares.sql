-- One row per stratum, stage and pair of classes, each pair once: the stage's weighted sum of squares or of
-- cross-products, which is its term in the covariance of their numbers. Strata are described in landings.strata.
-- - stage: day or trip, vessel, box or fish.
-- - stratum_id_2: Stratum of the second class; another only where days or trips are clusters across strata.
-- - length_type_1: What was measured in the first class: total, dorsal or ventral.
-- - length_mm_1: Length of the first class, in mm.
-- - age_1: Age of the first class, in the breakdown by age.
-- - month_1: Month of the first class, in the breakdown by month.
-- - length_type_2: What was measured in the second class.
-- - length_mm_2: Length of the second class, in mm.
-- - age_2: Age of the second class.
-- - month_2: Month of the second class.
with cells as (
    select * from landings.cells
)

select
    one.species, one.stock, one.year, one.port, one.quarter, one.stratum_id, other.stratum_id as stratum_id_2,
    one.breakdown, ['day or trip', 'vessel', 'box', 'fish'][level] as stage,
    one.length_type as length_type_1, one.length_mm as length_mm_1, one.age as age_1, one.month as month_1,
    other.length_type as length_type_2, other.length_mm as length_mm_2, other.age as age_2, other.month as month_2,
    term
from landings.cross_products
inner join cells as one on cell_id_1 = one.cell_id
inner join cells as other on cell_id_2 = other.cell_id
