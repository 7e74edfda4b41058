-- One row per stock, fleet, year and pair of ages, both ways round: the sampling covariance of the logarithms.
-- From a covariance C of estimates x, it is ln(1 + C / (x1 x2)). What is loaded wins over an se or a cv.
with observed as (
    select stock, null::varchar as survey, year, age, count as value, source from assessment.catches
    union all
    select stock, survey, year, age, value, source from assessment.indices
),

given as (
    select * from raw.covariances_at_age as listed
    semi join observed
        on
            (listed.stock, listed.year, 'loaded') = (observed.stock, observed.year, source)
            and listed.survey is not distinct from observed.survey
),

measured as (
    select stock, null::varchar as survey, year, age as age_1, age as age_2, se * se as covariance, 'loaded' as source
    from assessment.catches
    union all
    select stock, null, year, age_1, age_2, covariance, 'own' from results.catch_age_covariance
    union all
    select stock, null, year, age_1, age_2, covariance, 'international' from results.international_age_covariance
    union all
    select stock, survey, year, age, age as age_2, pow(cv * value, 2), 'loaded' from raw.indices_at_age
    union all
    select stock, survey, year, age_1, age_2, covariance, 'own'
    from results.survey_index_age_covariance
    inner join assessment.surveys using (survey, species, per)
),

candidates as (
    select stock, survey, year, age_1, age_2, log_covariance, 1 as rank from given
    union all
    select stock, survey, year, age_2, age_1, log_covariance, 2 from given
    union all
    select
        measured.stock, measured.survey, measured.year, age_1, age_2,
        ln(greatest(1 + covariance / (one.value * other.value), 1e-9)), 3
    from measured
    inner join observed as one
        on
            (measured.stock, measured.year, age_1, measured.source) = (one.stock, one.year, one.age, one.source)
            and measured.survey is not distinct from one.survey
    inner join observed as other
        on
            (measured.stock, measured.year, age_2) = (other.stock, other.year, other.age)
            and measured.survey is not distinct from other.survey
    where one.value > 0 and other.value > 0 and covariance is not null
)

select stock, survey, year, age_1, age_2, arg_min(log_covariance, rank) as log_covariance
from candidates
where log_covariance is not null
group by all
