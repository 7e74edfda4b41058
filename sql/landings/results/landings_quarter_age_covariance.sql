-- One row per stock, year, port, quarter and pair of ages, both ways round: the covariance of their numbers
-- (Pelletier 1990, Table 3). The ports of a quarter share its key, so their covariances do not add up to the year's.
-- - age_1: First age, in years.
-- - age_2: Second age, in years.
-- - covariation: Root of the covariance over the product of the numbers, with its sign. For one age it is the CV.
with pairs as (
    select species, stock, year, port, quarter, class_1::integer as age_1, class_2::integer as age_2, covariance, run_id
    from history.landings_covariances
    semi join history.current_landings using (species, stock, year, run_id)
    where breakdown = 'age' and port is not null
),

numbers as (
    select species, stock, year, port, quarter, run_id, age, estimate
    from history.current_landings_estimates
    where zone_type = 'quarter' and breakdown = 'age'
)

select pairs.*, sign(covariance) * sqrt(abs(covariance) / one.estimate / other.estimate) as covariation
from pairs
inner join numbers as one using (species, stock, year, port, quarter, run_id)
inner join numbers as other using (species, stock, year, port, quarter, run_id)
where one.age = age_1 and other.age = age_2
