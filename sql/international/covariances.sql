-- One row per stock, year and pair of ages: the covariance of this project's own numbers, with the variances that
-- other countries give.
-- - own_covariance: The part of it that is from this project's own numbers.
with ages as (
    select * from international.ages
),

prep_1 as (select distinct stock, year, plus_group from ages),

terms as (
    select
        stock, year, least(age_1, plus_group) as age_1, least(age_2, plus_group) as age_2, covariance, true as is_own
    from results.catch_age_covariance
    inner join prep_1 using (stock, year)
    union all
    select stock, year, age as age_1, age as age_2, given_variance, false from ages
    where given_variance is not null
)

select
    stock, year, age_1, age_2, sum(covariance) as covariance, sum(covariance) filter (where is_own) as own_covariance
from terms
group by all
