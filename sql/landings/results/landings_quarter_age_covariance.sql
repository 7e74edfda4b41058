-- One row per stock, year, port, quarter and pair of ages, both ways round: the covariance of their numbers
-- (Pelletier 1990, Table 3). The ports of a quarter share its key, so their covariances do not add up to the year's.
-- - age_1: First age, in years.
-- - age_2: Second age, in years.
select species, stock, year, port, quarter, class_1::integer as age_1, class_2::integer as age_2, covariance, run_id
from history.landings_covariances
semi join history.current_landings using (species, stock, year, run_id)
where breakdown = 'age' and port is not null
