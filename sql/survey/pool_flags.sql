-- One row per group, quantity and stratum (or pool): the flags that touch every figure that it is part of.
-- - flags: Reasons for caution, explained in meta.flags.
with gears as (
    select
        survey, year, species, stratum,
        bool_or(is_index and not is_unfished_zero) as is_index,
        bool_or(is_unfished_zero) as has_unfished_zeros,
        bool_or(part is not null) as has_pooled_categories,
        bool_or(maxima_disagree) as maxima_disagree,
        bool_or(uses_fitted_curves and curve[1] is distinct from 'fitted') as lacks_fit,
        bool_or(is_filled) as is_filled, bool_or(not all_species) as is_partly_recorded
    from survey.dredges
    left join tows.pooled_categories using (survey, year, species, tow, dredge)
    cross join survey.settings
    where exclusion is null
    group by all
),

left_out as (
    select
        survey, year, species, stratum, quantity,
        list(distinct case when left_out_of = 'all' then 'excluded_tows' else reason end) as reasons
    from survey.exclusions
    inner join (values ('abundance'), ('biomass')) as quantities (quantity) on left_out_of in ('all', quantity)
    group by all
),

outside as (
    select distinct survey, year, true as has_outside from tows.records
    where is_outside
),

rectangles as (
    select distinct survey, year, true as has_rectangles from tows.rectangles
),

simulated as (
    select distinct survey, year, species, true as is_simulated from raw.survey_truths
)

select
    survey, year, species, quantity, pool,
    list_distinct(flatten(list(list_concat(reasons, [
        case when n = 0 then 'unsampled_stratum' when n = 1 then 'single_unit_stratum' end,
        case when n > own_squares then 'pooled_stratum' end,
        case when is_filled then 'filled_swept_area' end,
        case when is_partly_recorded then 'partly_recorded' end,
        case when has_unfished_zeros then 'unfished_zeros' end,
        case when has_pooled_categories then 'pooled_categories' end,
        case when is_index then 'index' end,
        case when maxima_disagree then 'maxima_disagree' end,
        case when lacks_fit then 'gear_not_fitted' end,
        case when has_outside then 'tows_outside_strata' end,
        case when has_rectangles then 'area_of_rectangles' end,
        case when is_simulated then 'simulated' end
    ])))) as flags
from survey.pools
left join gears using (survey, year, species, stratum)
left join left_out using (survey, year, species, stratum, quantity)
left join outside using (survey, year)
left join rectangles using (survey, year)
left join simulated using (survey, year, species)
group by all
