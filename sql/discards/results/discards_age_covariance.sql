-- One row per stock, year and pair of ages, both ways round: the covariance of their numbers discarded.
-- - age_1: First age, in years.
-- - age_2: Second age, in years.
select species, stock, year, class_1::integer as age_1, class_2::integer as age_2, covariance, run_id
from history.discards_covariances
semi join history.current_discards using (species, stock, year, run_id)
where breakdown = 'age'
