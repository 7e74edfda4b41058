-- One row per latest estimate of fish over all strata, and stage of its sampling.
-- - stage: track (the echo), hauls (species, lengths and weights) or key (ages at length).
-- - variance_component: The part of the variance that comes from this stage, in the square of the unit.
-- - share: That part over the whole variance.
-- - cv_if_doubled: The CV that the estimate would have if this stage had twice the effort, and half its variance.
with stages as (
    select
        *,
        unnest(['track', 'hauls', 'key']) as stage,
        unnest([track_variance, haul_variance, key_variance]) as variance_component
    from history.current_acoustic_fish
    where stratum is null and se > 0 and estimate > 0
)

select
    survey, year, species, method, measure, breakdown, age, stage, variance_component,
    variance_component / (se * se) as share,
    sqrt(se * se - variance_component / 2) / estimate as cv_if_doubled,
    run_id, series
from stages
