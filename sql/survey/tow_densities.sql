-- One row per tow with a catch, measure and class of animals: the mean of its dredges.
-- Ages and lengths are summed here, before any variance is taken, which keeps their covariances.
-- A group in which no animal has an age, a length or a sex has no breakdown by it, unless key_gaps asks that
-- lengths with no aged fish be kept as an unknown age. Ages through a key are in results, and not here.
-- - breakdown: Which animals are counted: all, or those of one age, length or sex, or of one sex and age or length.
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
        count(length_mm) over in_group > 0 as has_lengths,
        count(age) over in_group > 0 or (has_lengths and keeps_gaps) as has_ages,
        count(sex) over in_group > 0 as has_sexes
    from survey.measure_densities as densities
    left join tows.length_scales using (survey, year, species)
    cross join survey.settings
    window in_group as (partition by survey, year, species)
),

repeated as (
    select
        *,
        unnest(list_distinct([
            'all', case when has_ages then 'age' end, case when has_lengths then 'length' end,
            case when has_sexes then 'sex' end, case when has_sexes and has_ages then 'sex_age' end,
            case when has_sexes and has_lengths then 'sex_length' end
        ])) as breakdown
    from measured
),

broken_down as (
    select
        * exclude (age, length_mm, sex),
        breakdown like '%age' as by_age, breakdown like '%length' as by_length, breakdown like 'sex%' as by_sex,
        case when by_age then repeated.age end as age,
        case when by_length then repeated.length_mm end as length_mm,
        case when by_sex then repeated.sex end as sex
    from repeated
)

select
    survey, year, species, tow, measure, quantity, breakdown,
    case
        when breakdown = 'all' then 'all'
        else concat_ws(
            ', ',
            case when by_sex then 'sex ' || coalesce('"' || sex || '"', 'unknown') end,
            case when by_age then 'age ' || coalesce(age::varchar, 'unknown') end,
            case when by_length then 'length ' || coalesce(length_mm::varchar, 'unknown') end
        )
    end as class,
    age, length_mm,
    sum(density) as density,
    sum(density) filter (where is_high_beta) as high_beta_density,
    list_distinct([
        case
            when
                bool_or(is_borrowed and (depends_on_size or is_part or has_derived_weight))
                or (by_length and bool_or(is_borrowed))
                or (by_age and bool_or(has_borrowed_age))
                or (by_sex and bool_or(has_borrowed_sex))
                then 'borrowed_lengths'
        end,
        case
            when
                bool_or(has_split_weight and is_part)
                or ((by_age or by_length) and bool_or(has_split_weight))
                or (by_sex and bool_or(has_split_weight and catch_sex is null))
                then 'split_weight'
        end,
        case when bool_or(has_fitted_weight) then 'fitted_weight' end,
        case when bool_or(has_fitted_weight and is_extrapolated) then 'extrapolated_weight' end,
        case when bool_or(has_other_relation) then 'relation_of_unknown_type' end,
        case when bool_or(lacks_weight) then 'missing_weight' end,
        case when bool_or(lacks_minimum) then 'unknown_exploitable' end
    ]) as flags,
    sex
from broken_down
group by survey, year, species, tow, measure, quantity, breakdown, by_age, by_length, by_sex, age, length_mm, sex
