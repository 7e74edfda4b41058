-- One row per catch of a dredge, species, part and age: C = caught / measured (Vigneau et al. 2001, section 3.4).
-- Animals with a raising factor keep it, and the others stand for the rest of the count.
-- - counted: Number in survey_catches. A count of 0 beside a weight means that the catch was not counted.
-- - raising_ratio: C, for the measured animals that have no raising factor; 1 with no row in survey_catches.
-- - caught: Number of animals caught; NULL where it is unknown.
with catches as (
    select
        survey, year, species, tow, dredge, part, sex, age as catch_age, weight_kg, true as is_listed,
        case
            when count = 0 and weight_kg > 0 then null
            when count is null and weight_kg = 0 then 0
            else count
        end as counted
    from counted.survey_catches
),

samples as (
    select
        survey, year, species, tow, dredge, part, catch_age,
        sum(measured) as measured,
        coalesce(sum(measured * raising_factor), 0) as raised_by_factor,
        sum(measured) filter (where raising_factor is null) as measured_without_factor
    from tows.measurements
    where not is_unmatched
    group by all
),

side_by_side as (
    select
        survey, year, species, tow, dredge, part, catch_age,
        any_value(sex) as sex,
        any_value(is_listed) as is_listed,
        any_value(counted) as counted,
        any_value(weight_kg) as weight_kg,
        any_value(measured) as measured,
        any_value(raised_by_factor) as raised_by_factor,
        any_value(measured_without_factor) as measured_without_factor
    from (
        select * from catches
        union all by name
        select * from samples
    )
    group by all
)

select
    survey, year, species, tow, dredge, catch_age, counted, weight_kg, measured,
    case
        when measured_without_factor is null then null
        when is_listed is null then 1
        when counted is not null then greatest((counted - raised_by_factor) / measured_without_factor, 1)
    end as raising_ratio,
    case
        when measured is null then counted
        when measured_without_factor is null then raised_by_factor
        else raised_by_factor + measured_without_factor * raising_ratio
    end as caught,
    part, sex
from side_by_side
