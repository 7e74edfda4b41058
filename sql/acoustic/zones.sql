-- One row per period and stratum to estimate, sampled or not, with the flags that the records alone decide.
-- - period: Samples used: all, day or night.
-- - flags: Reasons for caution that hold for every method, explained in meta.flags.
-- - few_dominate: Whether five samples hold over half of the stratum's total.
-- - few_dominate_survey: Whether five samples hold over half of the total over strata.
with groups as (
    select
        survey, year, series,
        case
            when bool_or(period in ('day', 'night') and exclusion is null) then ['all', 'day', 'night'] else ['all']
        end as periods,
        list(distinct exclusion) as exclusions,
        bool_or(coalesce(period, '') not in ('day', 'night') and exclusion is null) as has_unknown_period,
        count(distinct row(east, north, time, transect)) filter (where exclusion is null)
        < count(*) filter (where exclusion is null) as has_duplicates,
        bool_or(distance_nmi is null and exclusion is null) and count(distance_nmi) > 0 as lacks_distances
    from acoustic.samples
    group by all
),

wanted as (
    select * exclude (periods), unnest(periods) as period
    from groups
    inner join acoustic.outlines using (survey, year, series)
),

correlated as (
    select survey, year, series, error_correlation from acoustic.cell_sizes
    where is_used and is_given
)

select
    survey, year, series, period, stratum, area_nmi2, coalesce(transects, 0) as transects,
    coalesce(is_inferred, false) as is_inferred, transect_total, transect_variance,
    coalesce(largest_share > 0.5, false) as few_dominate,
    coalesce(survey_largest_share > 0.5, false) as few_dominate_survey,
    list_sort(list_distinct(exclusions || [
        case when true_total is not null then 'simulated' end,
        case when is_track_outline then 'track_outline' end,
        case when area_nmi2 is null then 'no_area' end,
        case when transects is null then 'unsampled_stratum' end,
        case when has_duplicates then 'duplicate_samples' end,
        case when lacks_distances then 'assumed_distance' end,
        case when has_unknown_period and period != 'all' then 'unknown_period' end,
        case when error_correlation > 0.2 then 'correlated_errors' end
    ])) as flags
from wanted
left join acoustic.stratum_sums using (survey, year, series, period, stratum)
left join correlated using (survey, year, series)
left join raw.acoustic_truths using (survey, year, series)
