-- One row per stratum, age and length whose weight is not weighed, and independent error that moves that weight.
-- A fitted mean weight shares the errors of its relation, at the length that has that weight. The rest is its own.
-- - own_age: Age in years, even within the plus group.
-- - error: Names the error. Strata and classes that have the same name move together.
-- - change: The relative change in the weight for one standard error; NULL where a given weight has no error.
with needed as (
    select distinct survey, year, species, stratum, weight_from, age as own_age, middle_mm
    from survey.weighed_classes
    where weight_from != 'weighed' and caught > 0
),

listed as (
    select
        needed.*, weight_se_g / weight_g as change,
        concat_ws(' ', 'listed', means.age, listed_year, 'in', listed_region, 'at', listed_stratum) as error
    from needed
    inner join survey.mean_weight_rows as means using (survey, year, species, stratum)
    where weight_from = 'mean_weights' and means.age <= own_age
    qualify row_number() over (
        partition by survey, year, species, stratum, own_age, middle_mm order by means.age desc, specificity desc
    ) = 1
),

fitted as (
    select
        needed.*, relation_error as fit,
        case
            when weight_from = 'fitted_mean_weight' then list_position(fitted_ages, least(own_age, fitted_ages[-1]))
        end as place,
        age_errors[place] as of_age,
        fit['b_se'] * ln(coalesce(pow(fitted_weights_g[place] / fitted_a, 1 / fitted_b), middle_mm) / fit['centre_mm'])
            as by_slope
    from needed
    inner join survey.fitted_weights using (survey, year, species, stratum)
    where weight_from like 'fitted%' and (weight_from = 'fitted_mean_weight' or middle_mm > 0)
)

select * from listed
union all by name
select needed.*, weight_cv as change, 'given relation' as error
from needed
inner join raw.species using (species)
where weight_from = 'length_weight'
union all by name
select
    survey, year, species, stratum, weight_from, own_age, middle_mm,
    unnest([fit['name'], fit['name'] || ' b', coalesce(of_age['name'], '')]) as error,
    unnest([
        fit['cv'], by_slope, sqrt(greatest(pow(of_age['cv'], 2) - pow(fit['cv'], 2) - pow(by_slope, 2), 0))
    ]) as change
from fitted
