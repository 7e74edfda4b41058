-- One row per zone, measure and class, zeros included: the estimate and its standard error, before any interval.
-- - estimate: The estimate, in the unit that the row gives; NULL where there is nothing to go by.
-- - se: Standard error of the estimate; NULL where only single squares speak for it.
-- - cv: Standard error over the estimate, as a fraction.
-- - high_beta_share: Share of the estimate for which β is above 20.
-- - largest_tow_share: Share of the estimate that rests on its largest tow, or square if tows share squares.
with wanted as (
    select *
    from survey.series
    inner join survey.zone_designs using (survey, year, species, quantity)
    semi join survey.grains using (zone_type, breakdown)
),

filled as (
    select
        wanted.* exclude (flags),
        degrees_of_freedom, high_beta_total, has_lone_catch, largest_total,
        coalesce(total, 0) as total,
        -- Equal densities leave a variance of rounding errors.
        case when variance > pow(1e-12 * total, 2) then variance else 0 end as spread,
        isfinite(coalesce(total, 0) + coalesce(variance, 0)) as is_finite,
        coalesce(n_positive, 0) as n_positive,
        list_concat(wanted.flags, totals.flags) as flags
    from wanted
    left join survey.zone_totals as totals
        on
            wanted.survey = totals.survey and wanted.year = totals.year and wanted.species = totals.species
            and wanted.measure = totals.measure and wanted.class = totals.class
            and wanted.zone_type = totals.zone_type and wanted.zone is not distinct from totals.zone
),

exact_weights as (
    select * exclude (zone, weight_variance), coalesce(zone, '') as zone_name from survey.weight_variances
),

figures as (
    select
        *,
        coalesce(zone, '') as zone_name,
        case
            when n = 0 or not is_finite then null
            -- Something was caught, but none of it could be put into this measure.
            when total = 0 and list_has_any(flags, ['not_counted', 'not_measured', 'not_weighed']) then null
            when total = 0 and list_has_any(flags, ['missing_weight', 'unknown_exploitable']) then null
            else total
        end as estimate,
        case
            when estimate is null or largest_n < 2 or (spread = 0 and has_lone_catch) then null
            else sqrt(spread)
        end as se,
        bool_or(breakdown like '%age' and age is null and estimate is distinct from 0) over alike as has_unknown_age,
        bool_or(breakdown like '%length' and length_mm is null and estimate is distinct from 0) over alike
            as has_unknown_length,
        bool_or(breakdown like 'sex%' and sex is null and estimate is distinct from 0) over alike as has_unknown_sex
    from filled
    window alike as (partition by survey, year, species, measure, zone_type, zone, breakdown)
)

select
    survey, year, species, measure, quantity, zone_type, zone, breakdown, class, age, length_mm,
    estimate, unit, se, se / nullif(estimate, 0) as cv, degrees_of_freedom, n, n_positive, area_covered_share,
    high_beta_total / nullif(estimate, 0) as high_beta_share,
    list_sort(list_distinct(list_concat(flags, [
        case when not is_finite then 'overflow' end,
        case when estimate = 0 then 'zero_catch' end,
        case when estimate > 0 and se = 0 then 'no_variance' end,
        case when estimate > 0 and n_positive < 5 and n_positive < n then 'few_positive_units' end,
        case when se > 0 and degrees_of_freedom < 2.5 then 'few_degrees_of_freedom' end,
        case when se > 0.25 * estimate then 'patchy_catches' end,
        case
            when class = 'all' and zone_type != 'stratum' and largest_total > 0.500001 * estimate
                then 'one_tow_dominates'
        end,
        case when high_beta_total > 0 then 'high_beta' end,
        case when lacks_error then 'weights_taken_as_exact' end,
        case when has_unknown_age then 'unknown_age' end,
        case when has_unknown_length then 'unknown_length' end,
        case when has_unknown_sex then 'unknown_sex' end,
        case when age = plus_group then 'plus_group' end,
        case when breakdown like '%length' and is_regrouped then 'regrouped_lengths' end,
        case when has_other_types or has_unstated_type then 'other_length_type' end
    ]))) as flags,
    sex, case when length_mm is not null then class_width_mm end as class_width_mm,
    largest_total / nullif(estimate, 0) as largest_tow_share
from figures
inner join survey.plus_groups using (survey, year, species)
left join tows.length_scales using (survey, year, species)
left join exact_weights using (survey, year, species, measure, zone_type, zone_name, class)
