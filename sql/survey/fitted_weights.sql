-- One row per group that may need fitted weights, and stratum: those of its region, or else of the whole species.
-- - fitted_a: Factor a of the fitted relation, which gives grams from millimetres.
-- - fitted_b: Its exponent b.
-- - fitted_ages: The ages that have a fitted mean weight, youngest first.
-- - fitted_weights_g: Those mean weights, in g.
-- - solid_ages: Those of them that rest on at least five specimens or squares.
-- - relation_error: A name for the relation, its most precise length, its CV there, and the standard error of b.
-- - age_errors: A name and a CV for each of the mean weights.
with strata as (
    select survey, year, species, stratum, region
    from survey.weight_needs
    inner join tows.strata using (survey, year)
),

usable as (
    select
        species, sample, region, a * bias_factor as weight_a, b as weight_b, shortest_mm, longest_mm,
        { 'name': concat_ws(' ', 'relation', region), 'centre_mm': centre_mm, 'cv': centre_cv, 'b_se': b_se } as error
    from results.weight_relations
    where is_usable
),

relations as (
    select survey, year, species, stratum, weight_a as fitted_a, weight_b as fitted_b, shortest_mm, longest_mm, error
    from strata
    inner join usable as fitted using (species)
    where sample = 'species' or (sample = 'region' and strata.region = fitted.region)
    qualify row_number() over (partition by survey, year, species, stratum order by sample) = 1
),

listed as (
    select species, region, age, estimate, cv, n from results.weight_at_age
    where region is not null
    union all
    select species, null, age, estimate, cv, n from results.weight_at_age_pooled
),

chosen as (
    select survey, year, species, stratum, age, estimate, cv, n >= 5 as is_solid, listed.region as sampled_in
    from strata
    inner join listed using (species)
    where estimate is not null and (listed.region is null or strata.region = listed.region)
    qualify
        row_number() over (partition by survey, year, species, stratum, age order by is_solid desc, listed.region asc)
        = 1
),

ages as (
    select
        survey, year, species, stratum, list(age order by age) as ages, list(estimate order by age) as weights_g,
        coalesce(list(age) filter (where is_solid), []) as solid_ages,
        list({ 'name': concat_ws(' ', 'age', age, sampled_in), 'cv': cv } order by age) as age_errors
    from chosen
    group by all
)

select
    relations.* exclude (error), ages as fitted_ages, weights_g as fitted_weights_g, solid_ages,
    error as relation_error, age_errors
from relations
left join ages using (survey, year, species, stratum)
