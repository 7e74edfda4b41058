-- One row per zone, biomass and class that uses weights which were not weighed: the variance that their errors add.
-- - class: Names the age, length or sex, or is 'all'.
-- - weight_variance: The sum over the independent errors of the square of what each does to the total.
-- - lacks_error: Whether some of its weights are given with no error.
with densities as (
    select * exclude (own_age, middle_mm), [own_age, middle_mm] as animal from survey.measure_densities
),

errors as (
    select * exclude (own_age, middle_mm), [own_age, middle_mm] as animal from survey.weight_errors
),

moved as (
    select
        survey, year, species, measure, quantity, pool, error, change, density * pool_share as part,
        'age ' || coalesce(age::varchar, 'unknown') as of_age,
        'length ' || coalesce(length_mm::varchar, 'unknown') as of_length,
        'sex ' || coalesce('"' || sex || '"', 'unknown') as of_sex,
        unnest(['all', 'age', 'length', 'sex', 'sex_age', 'sex_length']) as breakdown,
        unnest(['all', of_age, of_length, of_sex, of_sex || ', ' || of_age, of_sex || ', ' || of_length]) as class
    from densities
    inner join errors using (survey, year, species, stratum, weight_from, animal)
    inner join survey.tow_weights using (survey, year, species, quantity, tow)
    where quantity = 'biomass' and density > 0
),

by_pool as (
    select
        survey, year, species, measure, quantity, pool, breakdown, class, error,
        sum(part * change) as move, bool_or(change is null) as lacks_error
    from moved
    group by all
),

by_error as (
    select
        survey, year, species, measure, zone_type, zone, class, error,
        sum(area_km2 * move) as move, bool_or(lacks_error) as lacks_error
    from by_pool
    inner join survey.zones using (survey, year, species, quantity, pool)
    semi join survey.grains using (zone_type, breakdown)
    group by all
)

select
    survey, year, species, measure, zone_type, zone, class,
    sum(move * move) as weight_variance, bool_or(lacks_error) as lacks_error
from by_error
group by all
