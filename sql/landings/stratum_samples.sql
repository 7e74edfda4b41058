-- One row per stratum, sampled or not: the effort spent on it, and what makes its estimate less than it seems.
-- - sampled_days: Number of days on which it was sampled.
-- - sampled_boxes: Number of boxes sampled.
-- - measured_fish: Number of fish measured.
-- - primary_units: The days or trips sampled, each with its port.
-- - covered_kg: The part of the weight landed that its own estimate stands for, in kg.
-- - block_id: Strata that share it have one estimate of variance, since their days or trips are clusters.
-- - degrees_of_freedom: Units less samples, at the highest stage that has a variance.
-- - flags: Reasons for caution, explained in meta.flags.
with boxes as (
    select
        *,
        count(distinct stratum_id) over (partition by species, stock, year, port, primary_unit) > 1 as is_shared,
        count(distinct primary_unit) over (partition by species, stock, year, port, quarter) as clusters,
        count(*) over (partition by vessel_id) as vessel_boxes,
        var_samp(size) over (partition by lot_id) / pow(avg(size) over (partition by lot_id), 2)
        * (1 - sum(size) over (partition by lot_id) / lot_size) as box_cv2
    from landings.sampled_boxes
),

ports as (
    select species, stock, year, port, avg(is_shared::integer) as shared_share
    from boxes
    group by all
),

effort as (
    select
        stratum_id,
        count(distinct date) as sampled_days,
        count(*) as sampled_boxes,
        sum(measured) as measured_fish,
        list(distinct port || ' ' || primary_unit) as primary_units,
        -- Days drawn apart for each category still coincide by chance, but seldom nearly all of them.
        max(shared_share) > 0.75 as shares_units,
        max(clusters) as clusters,
        -- Raising d fish by their weight is biased towards small ones, by up to about (1 - d / X) / d.
        sum(case when is_raised_by_weight then fish / measured - 1 else 0 end) / sum(fish) as weighing_bias,
        avg(box_cv2) filter (where has_sale and not is_designed and isfinite(box_cv2)) as box_cv2,
        sum(vessel_covered_share * vessel_size / vessel_boxes) / sum(vessel_size / vessel_boxes) as lot_share,
        bool_or(not has_trip_variance and not is_designed) as ignores_trips,
        flatten(list(design_flags) filter (where is_designed)) as design_flags
    from boxes
    inner join ports using (species, stock, year, port)
    group by all
),

stages as (
    select
        stratum_id, level,
        sum(case when level = 4 then n - 1 else (n - 1) / n end) filter (where variance_weight > 0) as freedom,
        bool_or(is_lone and not is_borrowed) as has_lone_unit,
        bool_or(is_borrowed) as has_borrowed_unit
    from landings.units
    group by stratum_id, level, breakdown
),

variances as (
    select
        stratum_id,
        min({ 'level': level, 'freedom': freedom }) filter (where freedom > 0) as highest,
        bool_or(has_lone_unit and level = 1) as has_lone_day,
        bool_or(has_lone_unit and level > 1) as has_lone_unit,
        bool_or(has_borrowed_unit) as has_borrowed_unit
    from stages
    group by all
)

select
    species, stock, year, port, quarter, category, metier, area, design, stratum_id, landed_kg, primary_units,
    coalesce(sampled_days, 0) as sampled_days,
    coalesce(sampled_boxes, 0) as sampled_boxes,
    coalesce(measured_fish, 0) as measured_fish,
    case
        when measured_fish is null then 0
        -- Days are counted in sales, so landings beyond them are not raised.
        when is_by_count then case when sold_kg > landed_kg then landed_kg else sold_kg end
        when borrows_landings then landed_kg
        else landed_kg * lot_share
    end as covered_kg,
    case
        when keeps_clusters then min(stratum_id) over (partition by species, stock, year, port, quarter)
        else stratum_id
    end as block_id,
    case when keeps_clusters and clusters > 1 then clusters - 1 else highest['freedom'] end as degrees_of_freedom,
    list_distinct(list_concat(design_flags, record_flags, [
        case when is_self_raised or (observed_share < 1 and not borrows_landings) then 'no_landing_total' end,
        case when is_by_count and landed_kg > 1.02 * sold_kg then 'unsampled_stratum' end,
        case when observed_share < 1 and not borrows_landings then 'unsampled_stratum' end,
        case when has_lone_day then 'single_unit_stratum' end,
        case when has_lone_unit then 'single_unit_stage' end,
        case when has_borrowed_unit then 'borrowed_variance' end,
        case when lot_share < 1 - 1e-9 and borrows_landings then 'borrowed_landings' end,
        case when lot_share < observed_share - 1e-9 and not borrows_landings then 'unsampled_category' end,
        case when weighing_bias > 0.025 then 'few_fish_weighed' end,
        case when box_cv2 > 0.01 then 'uneven_boxes' end,
        case when is_pooled then 'pooled_metiers' end,
        case when shares_units and not keeps_clusters and highest['level'] = 1 then 'shared_units' end,
        case when design = 'weight_by_trip' and ignores_trips and not keeps_clusters then 'within_trips_ignored' end
    ])) as flags
from landings.strata
left join effort using (stratum_id)
left join variances using (stratum_id)
cross join landings.settings
where landed_kg is distinct from 0 or measured_fish is not null
