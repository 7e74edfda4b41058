-- One row per tow with a catch, measure and class of animals: the mean of its dredges.
-- Ages and lengths are summed here, before any variance is taken, which keeps their covariances.
-- A group in which no animal has an age, a length or a sex has no breakdown by it.
-- - breakdown: Which animals are counted: all, or those of one age, length or sex.
-- - class: The breakdown and its value in words, such as "age 3"; never NULL, so that it can be joined on.
-- - age: Age in years, up to the plus group; NULL for animals of unknown age, or for all ages.
-- - length_mm: Length in mm; NULL for animals of unknown length, or for all lengths.
-- - density: Individuals or tonnes per km², of the animals for which it is known.
-- - high_beta_density: The part of the density for which β is above 20.
-- - flags: Reasons for caution, explained in meta.flags.
with measured as (
    select
        densities.*,
        lengths_from != 'own' as is_borrowed,
        is_borrowed and catch_sex is null as has_borrowed_sex,
        is_borrowed and catch_age is null as has_borrowed_age,
        quantity = 'biomass' and weight_from != 'weighed' as has_derived_weight,
        quantity = 'biomass' and weight_from like 'fitted%' as has_fitted_weight,
        quantity = 'biomass' and weight_from = 'weighed' and share < 1 as has_split_weight,
        quantity = 'biomass' and weight_from is null as lacks_weight,
        quantity = 'biomass' and weight_from like '%length_weight' and length_type != 'total' as has_other_relation,
        is_part and is_exploitable is null as lacks_minimum,
        count(age) over in_group > 0 as has_ages,
        count(length_mm) over in_group > 0 as has_lengths,
        count(sex) over in_group > 0 as has_sexes
    from survey.measure_densities as densities
    left join tows.length_scales using (survey, year, species)
    window in_group as (partition by survey, year, species)
)

select
    survey, year, species, tow, measure, quantity,
    case
        when grouping(age) = 0 then 'age'
        when grouping(length_mm) = 0 then 'length'
        when grouping(sex) = 0 then 'sex'
        else 'all'
    end as breakdown,
    case
        when grouping(age) = 0 then 'age ' || coalesce(age::varchar, 'unknown')
        when grouping(length_mm) = 0 then 'length ' || coalesce(length_mm::varchar, 'unknown')
        when grouping(sex) = 0 then 'sex ' || coalesce('"' || sex || '"', 'unknown')
        else 'all'
    end as class,
    age, length_mm,
    sum(density) as density,
    sum(density) filter (where is_high_beta) as high_beta_density,
    list_distinct([
        case
            when
                bool_or(is_borrowed and (depends_on_size or is_part or has_derived_weight))
                or (grouping(length_mm) = 0 and bool_or(is_borrowed))
                or (grouping(age) = 0 and bool_or(has_borrowed_age))
                or (grouping(sex) = 0 and bool_or(has_borrowed_sex))
                then 'borrowed_lengths'
        end,
        case
            when
                bool_or(has_split_weight and is_part)
                or (grouping(age, length_mm) != 3 and bool_or(has_split_weight))
                or (grouping(sex) = 0 and bool_or(has_split_weight and catch_sex is null))
                then 'split_weight'
        end,
        case when bool_or(has_fitted_weight) then 'fitted_weight' end,
        case when bool_or(has_fitted_weight and is_extrapolated) then 'extrapolated_weight' end,
        case when bool_or(has_other_relation) then 'relation_of_unknown_type' end,
        case when bool_or(lacks_weight) then 'missing_weight' end,
        case when bool_or(lacks_minimum) then 'unknown_exploitable' end
    ]) as flags,
    sex
from measured
group by
    grouping sets (
        (survey, year, species, tow, measure, quantity),
        (survey, year, species, tow, measure, quantity, age),
        (survey, year, species, tow, measure, quantity, length_mm),
        (survey, year, species, tow, measure, quantity, sex)
    )
having
    (grouping(age) = 1 or bool_or(has_ages)) and (grouping(length_mm) = 1 or bool_or(has_lengths))
    and (grouping(sex) = 1 or bool_or(has_sexes))
