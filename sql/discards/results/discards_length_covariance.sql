-- One row per stock, year and pair of length classes, both ways round: the covariance of their numbers discarded.
-- - length_mm_1: Lower bound of the first class, in mm.
-- - length_mm_2: Lower bound of the second class, in mm.
select species, stock, year, class_1 as length_mm_1, class_2 as length_mm_2, covariance, run_id
from history.discards_covariances
semi join history.current_discards using (species, stock, year, run_id)
where breakdown = 'length'
