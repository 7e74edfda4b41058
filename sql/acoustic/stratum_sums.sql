-- One row per period and sampled stratum: the classical estimate, a ratio with whole transects as random units.
-- - transects: Number of transects.
-- - samples: Number of samples.
-- - mean_density: Mean of the samples, each weighted by its length, per nmi².
-- - transect_total: Area times that mean, in density × nmi².
-- - transect_variance: Its variance; NULL with one transect, or where all have the same mean.
-- - largest_share: Share of the stratum's total that its five largest samples hold.
-- - survey_largest_share: Share of the total over strata that the five largest of them all hold.
with transects as (
    select *, sum(density_sum) over in_stratum / sum(weight_sum) over in_stratum as mean_density
    from acoustic.transect_sums
    window in_stratum as (partition by survey, year, series, period, stratum)
),

strata as (
    select
        survey, year, series, period, stratum, area_nmi2, mean_density,
        count(*) as transect_count,
        sum(samples)::bigint as sample_count,
        sum(weight_sum) as track_weight,
        sum(pow(density_sum - weight_sum * mean_density, 2)) as squares,
        list_reverse_sort(flatten(list(largest)))[:5] as top,
        bool_or(is_inferred) as is_inferred
    from transects
    inner join acoustic.outlines using (survey, year, series, stratum)
    group by all
),

raised as (
    select
        *,
        area_nmi2 * mean_density as total,
        pow(area_nmi2 / track_weight, 2) * squares * transect_count / nullif(transect_count - 1, 0) as spread,
        list_transform(top, lambda density: density * area_nmi2 / track_weight) as top_totals
    from strata
)

select
    survey, year, series, period, stratum, transect_count as transects, sample_count as samples, is_inferred,
    mean_density, total as transect_total,
    -- Equal means leave a variance of rounding errors.
    case when spread > pow(1e-12 * total, 2) then spread end as transect_variance,
    list_sum(top_totals) / nullif(total, 0) as largest_share,
    list_sum(list_reverse_sort(flatten(list(top_totals) over in_survey))[:5]) / nullif(sum(total) over in_survey, 0)
        as survey_largest_share
from raised
window in_survey as (partition by survey, year, series, period)
