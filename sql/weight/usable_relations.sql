-- One row per species and sample whose published relation is good enough to give a biomass.
-- - weight_a: Factor a, times its bias factor: it gives a mean weight in grams from millimetres.
-- - weight_b: Exponent b.
select
    species, sample, stock, region, a * bias_factor as weight_a, b as weight_b, shortest_mm, longest_mm,
    centre_mm, centre_cv, b_se
from results.weight_relations
where is_usable
