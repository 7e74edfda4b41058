-- One row per catch of a valid dredge, and age and length within it: its number, its weight and where that is from.
-- - caught: Number of animals caught in the class; NULL where it is unknown.
-- - weight_from: weighed, mean_weights, length_weight, fitted_mean_weight or fitted_length_weight; NULL for none.
-- - caught_kg: Weight caught in the class, in kg; NULL where it is unknown.
-- - on_deck_kg: The same for an index, which prefers a catch's own weight even where the gear selects by size.
-- - is_exploitable: Whether the class reaches the species' minimum age and length; NULL where that is unknown.
-- - is_extrapolated: Whether the weight is fitted, and for a length or an age that the specimens hardly had.
with weights_at_age as (
    select
        survey, year, species, stratum, age as weight_age,
        arg_max(weight_g, specificity) as mean_weight_g
    from survey.mean_weight_rows
    group by all
),

oldest as (
    select survey, year, species, stratum, max(weight_age) as oldest_age
    from weights_at_age
    group by all
),

classes as (
    select
        classes.*, depends_on_size, weight_a, weight_b, shortest_mm, longest_mm, solid_ages,
        fitted_a * pow(middle_mm, fitted_b) as fitted_at_length_g,
        case
            when length_mm is not null and (uses_survey_lengths or not list_contains(solid_ages, age)) then null
            when age > fitted_ages[-1] then fitted_weights_g[-1]
            else fitted_weights_g[list_position(fitted_ages, age)]
        end as fitted_at_age_g,
        case when age > oldest_age then oldest_age else age end as weight_age,
        -- A weighed catch is split between its lengths by their expected weight, as a cube where b is unknown.
        share * coalesce(pow(middle_mm, coalesce(weight_b, 3)), 1) as bulk,
        (exploitable_age is null or age >= exploitable_age)
        and (exploitable_length_mm is null or is_long_enough) as is_exploitable
    from tows.valid_classes as classes
    inner join survey.dredges using (survey, year, species, stratum, tow, dredge)
    left join oldest using (survey, year, species, stratum)
    left join raw.species using (species)
    left join survey.fitted_weights using (survey, year, species, stratum)
    cross join survey.settings
)

select
    survey, year, species, stratum, tow, dredge, depends_on_size, catch_age, age, length_mm, lengths_from, share,
    catch_count * share as caught,
    case
        when catch_weight_kg is not null and not depends_on_size then 'weighed'
        when mean_weight_g is not null then 'mean_weights'
        when weight_a is not null and weight_b is not null and length_mm is not null then 'length_weight'
        when fitted_at_age_g is not null then 'fitted_mean_weight'
        when fitted_at_length_g is not null then 'fitted_length_weight'
    end as weight_from,
    case weight_from
        when 'weighed' then catch_weight_kg * bulk / sum(bulk) over in_catch
        when 'mean_weights' then caught * mean_weight_g / 1000
        when 'length_weight' then caught * weight_a * pow(middle_mm, weight_b) / 1000
        else caught * coalesce(fitted_at_age_g, fitted_at_length_g) / 1000
    end as caught_kg,
    is_exploitable,
    case weight_from
        when 'fitted_length_weight' then middle_mm not between 0.9 * shortest_mm and 1.1 * longest_mm
        when 'fitted_mean_weight' then not list_contains(solid_ages, age)
    end as is_extrapolated,
    part, catch_sex, sex, middle_mm, is_swept,
    coalesce(catch_weight_kg * bulk / sum(bulk) over in_catch, caught_kg) as on_deck_kg
from classes
left join weights_at_age using (survey, year, species, stratum, weight_age)
window in_catch as (partition by survey, year, species, tow, dredge, part, catch_age)
