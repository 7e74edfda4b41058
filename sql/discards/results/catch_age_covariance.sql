-- One row per stock, year and pair of ages, both ways round: the covariance of the numbers in catch_by_age.
-- - age_1: First age, in years.
-- - age_2: Second age, in years.
with whole as (
    select distinct species, stock, year, run_id from history.discards_estimates
    semi join history.current_discards using (species, stock, year, run_id)
    where breakdown = 'catch'
)

select species, stock, year, class_1::integer as age_1, class_2::integer as age_2, covariance, run_id
from history.discards_covariances
semi join whole using (species, stock, year, run_id)
where breakdown = 'catch'
union all
select species, stock, year, class_1::integer, class_2::integer, covariance, run_id
from history.landings_covariances
semi join history.current_landings using (species, stock, year, run_id)
anti join whole using (species, stock, year)
where breakdown = 'age' and port is null
