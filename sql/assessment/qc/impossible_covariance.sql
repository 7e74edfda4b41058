-- One row per covariance that no errors can have, or that belongs to no loaded catch or index.
with given as (
    select * replace (coalesce(survey, '') as survey) from raw.covariances_at_age
),

variances as (
    select stock, survey, year, age_1 as age, log_covariance as variance from given
    where age_1 = age_2
),

loaded as (
    select stock, '' as survey, year, age from raw.catch_at_age
    union
    select stock, survey, year, age from raw.indices_at_age
),

judged as (
    select
        given.file_id, given.row_number, given.log_covariance,
        case
            when given.log_covariance is null then 'is empty. Fill it in, or remove the row.'
            when given.age_1 = given.age_2 and given.log_covariance < 0 then 'is a variance below 0. Correct it.'
            when one.variance is null or other.variance is null
                then 'is of two ages that do not both have a variance. Add the rows in which age_1 equals age_2.'
            when pow(given.log_covariance, 2) > 1.0001 * one.variance * other.variance
                then 'would be a correlation beyond 1. Correct it, or the variances of its two ages.'
            when abs(given.log_covariance - mirror.log_covariance) > 1e-6 * abs(given.log_covariance) + 1e-12
                then 'differs from the covariance of the same two ages in the other order. Correct one of them.'
        end as fault,
        loaded.age is null as is_unused
    from given
    left join variances as one
        on (given.stock, given.survey, given.year, given.age_1) = (one.stock, one.survey, one.year, one.age)
    left join variances as other
        on (given.stock, given.survey, given.year, given.age_2) = (other.stock, other.survey, other.year, other.age)
    left join given as mirror
        on
            (given.stock, given.survey, given.year) = (mirror.stock, mirror.survey, mirror.year)
            and (given.age_1, given.age_2) = (mirror.age_2, mirror.age_1)
    left join loaded
        on (given.stock, given.survey, given.year, given.age_1) = (loaded.stock, loaded.survey, loaded.year, loaded.age)
)

select
    'error' as severity, 'covariances_at_age' as table_name, file_id, row_number, 'log_covariance' as column_name,
    log_covariance::varchar as value, fault as message
from judged
where fault is not null
union all
select
    'warning', 'covariances_at_age', file_id, min(row_number), 'survey', null,
    'matches no row of catch_at_age or indices_at_age, so it is not used. Check its survey, year and ages.'
from judged
where is_unused
group by file_id
