-- One row per zone with a catch, measure and class: T = Σ S ȳ and its variance Σ S² var(ȳ), over strata of area S.
-- - total: T, in individuals or tonnes.
-- - variance: Variance of T, to which a stratum of one square adds nothing.
-- - degrees_of_freedom: Satterthwaite's degrees of freedom for the variance.
-- - high_beta_total: The part of T for which β is above 20.
-- - has_lone_catch: Whether a stratum of one square adds to T.
-- - largest_total: The most that one square adds to T.
-- - squared_totals_per_square: Σ (S ȳ)² / n over the strata.
-- - squared_lone_totals: Σ (S ȳ)² over the strata of one square.
with strata as (
    select
        survey, year, species, measure, zone_type, zone, class, sums.n, n_positive, flags,
        area_km2 * mean_density as total,
        area_km2 * area_km2 * variance_of_mean as variance,
        area_km2 * high_beta_density as high_beta_total,
        area_km2 * largest_part as largest_total
    from survey.stratum_sums as sums
    inner join survey.zones using (survey, year, species, quantity, pool)
    semi join survey.grains using (zone_type, breakdown)
)

select
    survey, year, species, measure, zone_type, zone, class,
    sum(total) as total,
    sum(variance) as variance,
    pow(sum(variance), 2) / nullif(sum(pow(variance, 2) / (n - 1)), 0) as degrees_of_freedom,
    sum(n_positive)::integer as n_positive,
    sum(high_beta_total) as high_beta_total,
    bool_or(n = 1 and total > 0) as has_lone_catch,
    list_distinct(flatten(list(flags) filter (where len(flags) > 0))) as flags,
    max(largest_total) as largest_total,
    sum(total * total / n) as squared_totals_per_square,
    sum(case when n = 1 then total * total else 0 end) as squared_lone_totals
from strata
group by all
