-- One row per group and index: Σ W ȳ / Σ W over the sampled strata, with what its interval needs.
-- - measure: abundance or biomass.
-- - estimate: The index, in the unit that the row gives; NULL where no catch could be counted or weighed.
-- - unit: Individuals or kg, per unit of effort.
-- - se: Standard error of the index; NULL where only single squares speak for it.
-- - cv: Standard error over the index.
-- - degrees_of_freedom: Satterthwaite's degrees of freedom for the variance.
-- - strata_cv2: As in survey.borrowed_variances.
-- - lone_cv2: As in survey.borrowed_variances.
-- - flags: Reasons for caution, explained in meta.flags.
with sums as (
    select
        survey, year, species, per, quantity, sum(n)::integer as n, sum(n_positive)::integer as n_positive,
        sum(tows) as tows, count(*) as strata, min(n) as least_n, max(n) as largest_n,
        sum(stratum_weight * mean_rate) as total, sum(pow(stratum_weight, 2) * variance_of_mean) as variance,
        sum(pow(pow(stratum_weight, 2) * variance_of_mean, 2) / nullif(n - 1, 0)) as squared_variances,
        sum(n - 1) filter (where mean_rate > 0) as freedom,
        sum((n - 1) * n * variance_of_mean / pow(mean_rate, 2)) filter (where mean_rate > 0) as squares,
        sum(pow(stratum_weight * mean_rate, 2) / n) as squared_totals_per_square,
        sum(case when n = 1 then pow(stratum_weight * mean_rate, 2) else 0 end) as squared_lone_totals
    from survey.index_strata
    group by all
),

wanted as (
    select survey, year, species, per, quantity, count(*) as tows_with_effort, count(rate) < count(*) as has_unknown
    from survey.index_tows
    group by all
),

towed as (
    select
        survey, year, species, count(distinct tow) as all_tows, bool_or(calibration != 1) as is_calibrated,
        bool_or(exclusion in ('not_valid', 'outside_strata')) as has_invalid, bool_or(is_filled) as is_filled,
        bool_or(is_unfished_zero) as has_unfished_zeros, bool_or(not all_species) as is_partly_recorded,
        bool_or(exclusion = 'outside_strata') as has_outside
    from survey.dredges
    group by all
),

listed as (
    select survey, year, count(*) as all_strata from tows.strata
    group by all
),

derived as (
    select distinct survey, year, species, 'biomass' as quantity, true as is_derived from survey.valid_classes
    where weight_from != 'weighed'
),

simulated as (
    select distinct survey, year, species, true as is_simulated from raw.survey_truths
),

earlier as (
    select survey, year, species, quantity, earlier_cv2, earlier_catches from survey.earlier_errors
    where zone_type = 'survey'
),

figures as (
    select
        *,
        case when isfinite(total + coalesce(variance, 0)) and (total > 0 or not has_unknown) then total end as estimate,
        -- Equal rates leave a variance of rounding errors.
        case when variance > pow(1e-12 * total, 2) then variance else 0 end as spread,
        case
            when estimate is not null and largest_n > 1 and (spread > 0 or squared_lone_totals = 0) then sqrt(spread)
        end as se
    from wanted
    left join sums using (survey, year, species, per, quantity)
)

select
    survey, year, species, quantity as measure, quantity, per, estimate,
    case quantity when 'abundance' then 'individuals' else 'kg' end || ' per ' || replace(per, 'km2', 'km²') as unit,
    se, se / nullif(estimate, 0) as cv, pow(variance, 2) / nullif(squared_variances, 0) as degrees_of_freedom,
    coalesce(n, 0) as n, coalesce(n_positive, 0) as n_positive,
    coalesce(squares / nullif(freedom, 0), case when earlier_cv2 is not null then 1 end)
    * squared_totals_per_square / pow(nullif(total, 0), 2) as strata_cv2,
    (coalesce(squares, 0) + 2) / (coalesce(freedom, 0) + 2) * squared_lone_totals / pow(nullif(total, 0), 2)
        as lone_cv2,
    earlier_cv2, earlier_catches,
    list_sort(list_distinct([
        case when has_invalid or tows_with_effort < all_tows then 'excluded_tows' end,
        case when has_unknown and quantity = 'abundance' then 'not_counted' when has_unknown then 'not_weighed' end,
        case when strata < all_strata then 'unsampled_stratum' end,
        case when least_n = 1 then 'single_unit_stratum' end,
        case when has_outside then 'tows_outside_strata' end,
        case when is_filled and per = 'km2' then 'filled_swept_area' end,
        case when has_unfished_zeros then 'unfished_zeros' end,
        case when is_partly_recorded then 'partly_recorded' end,
        case when is_calibrated then 'not_calibrated' end,
        case when is_derived then 'derived_weights' end,
        case when is_simulated then 'simulated' end,
        case when estimate = 0 then 'zero_catch' end,
        case when estimate > 0 and se = 0 then 'no_variance' end,
        case when estimate > 0 and n_positive < 5 and n_positive < n then 'few_positive_units' end,
        case when se > 0 and degrees_of_freedom < 2.5 then 'few_degrees_of_freedom' end,
        case when se > 0.25 * estimate then 'patchy_catches' end
    ])) as flags
from figures
inner join towed using (survey, year, species)
inner join listed using (survey, year)
left join derived using (survey, year, species, quantity)
left join simulated using (survey, year, species)
left join earlier using (survey, year, species, quantity)
