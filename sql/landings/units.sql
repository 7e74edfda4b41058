-- One row per breakdown and unit sampled: the weight of its squared residual in the variance of the stratum's total,
-- which is R (R - 1) n / (n - 1) times the ratios above. At level 4 a row stands for all the fish of a box.
-- - cluster_id: Units that share it are one cluster, whose residuals are added before they are squared.
-- - is_lone: Whether the unit was the only one drawn out of several, and so shows no variance.
-- - is_borrowed: Whether the rest of its stratum speaks for a lone unit.
-- - variance_weight: The weight.
-- - noise_factors: For levels 1 to 3, what this unit's term adds to the expectation of that level's term, over itself.
with paths as (
    select
        *,
        -- Rounded weights can give R just under 1, and R (R - 1) must not go negative.
        case when n > 1 then greatest(ratio, 1) else 1 end as spread,
        (keeps_clusters or is_designed) and design = 'weight_by_trip'
        and bool_or(level = 1 and n > 1 and ratio > 1) over (partition by stratum_id) as is_whole_trip,
        level > 1 and (is_whole_trip or (design = 'weight_by_trip' and not has_trip_variance)) as is_left_out
    from landings.paths
    cross join landings.settings
),

units as (
    select
        *,
        list(spread) over (partition by breakdown, box_id order by level) as spreads,
        count(distinct primary_unit) over (partition by species, stock, year, port, quarter) as clusters,
        n <= 1 and ratio > 1.02 and not is_left_out as is_lone,
        case when level = 4 and divides_by_fish then 1 else n / nullif(n - 1, 0) end as correction
    from paths
    qualify box_id = min(box_id) over (partition by breakdown, level, unit_id)
),

weighted as (
    select
        *,
        case
            when is_left_out or n <= 1 then 0
            -- Trips as clusters drawn with replacement, which covers the stages below them.
            when is_whole_trip and keeps_clusters then ratio * ratio * clusters / (clusters - 1)
            when is_whole_trip then ratio * ratio * correction
            -- Leaving a unit out moves the total by W / (Σ w - w) times its residual.
            when level = 1 and uses_jackknife then (1 - 1 / spread) / correction * pow(whole / (sampled - size), 2)
            else ratio_above * ratio * (spread - 1) * correction
        end as own_weight,
        -- A lone unit of size w is given w² times the variance per unit of size in the stratum's other samples.
        sum(ratio_above * ratio * (ratio - 1) * size * size) filter (where is_lone and borrows_variance) over in_stage
        / sum(size * size * case when level = 4 then n else 1 end) filter (where n > 1) over in_stage as lent_weight
    from units
    window in_stage as (partition by breakdown, stratum_id, level)
)

select
    species, stock, year, port, quarter, stratum_id, breakdown, level, stage, unit_id, sample_id, size, sampled, n,
    case
        when level = 1 and keeps_clusters
            then min(unit_id) over (partition by species, stock, year, port, quarter, level, primary_unit)
        else unit_id
    end as cluster_id,
    is_lone, is_lone and lent_weight is not null as is_borrowed,
    own_weight + case when n > 1 then coalesce(lent_weight, 0) * correction else 0 end as variance_weight,
    [
        case when level > 1 then spreads[1] - 1 else 0 end,
        case when level > 2 then spreads[1] * (spreads[2] - 1) else 0 end,
        case when level > 3 then spreads[1] * spreads[2] * (spreads[3] - 1) else 0 end
    ] as noise_factors
from weighted
