-- One row per box, breakdown and stage: the unit that holds the box, and the sample that this unit is one of.
-- At each stage, n units of sizes w are raised to a whole of size W by R = W / Σ w (Pelletier 1990, section 4.5;
-- Fifas and Mtimet, equations 45 and 47).
-- - level: Depth of the stage: 1 for days or trips, 2 for vessels, 3 for boxes, 4 for fish.
-- - stage: day, trip, vessel, box or fish.
-- - unit_id: Number of the unit at its level; at level 4, that of the box, whose fish are the units.
-- - sample_id: Number of what the units were drawn from: the stratum, day, lot or box.
-- - size: w, the size of the unit: 1, or its weight in kg.
-- - whole: W, the size of what the units were drawn from.
-- - sampled: Σ w over the units drawn.
-- - n: Number of units drawn.
-- - ratio: R.
-- - ratio_above: Product of the ratios of the stages above.
-- - ratio_below: Product of the ratios of the stages below, which raises the box's measured fish to the unit.
with boxes as (
    select
        boxes.*, breakdown,
        case when boxes.is_by_count then days_sold else landed_kg end as stratum_size,
        case when breakdown = 'age' then coalesce(aged, measured) else measured end as classed
    from landings.sampled_boxes as boxes
    inner join landings.strata using (stratum_id)
    inner join
        landings.breakdowns as breakdowns
        on boxes.species = breakdowns.species and boxes.stock = breakdowns.stock
),

stages as (
    select
        species, stock, year, port, quarter, design, is_by_count, stratum_id, primary_unit, vessel_unit, date, box,
        breakdown, box_id, classed, is_designed, has_trip_variance,
        unnest([1, 2, 3, 4]) as level,
        unnest([case when design = 'weight_by_trip' then 'trip' else 'day' end, 'vessel', 'box', 'fish']) as stage,
        unnest([primary_id, vessel_id, box_id, box_id]) as unit_id,
        unnest([stratum_id, primary_id, lot_id, box_id]) as sample_id,
        unnest([case when is_by_count then 1 else primary_size end, vessel_size, size, 1]) as unit_size,
        unnest([stratum_size, primary_size, lot_size, fish * relative_weight]) as whole
    from boxes
),

-- A unit counts once, on its first box; a box's fish count as many times as were classed.
counted as (
    select
        *,
        case
            when level = 4 then classed
            else (box_id = min(box_id) over (partition by breakdown, level, unit_id))::integer
        end as units
    from stages
),

samples as (
    select
        *,
        sum(units) over in_sample as n,
        sum(units * unit_size) over in_sample as sampled,
        -- Parts that make up their whole are a census, whatever their sum's last digit.
        case when abs(whole - sampled) < 1e-12 * whole then 1 else whole / nullif(sampled, 0) end as ratio
    from counted
    window in_sample as (partition by breakdown, level, sample_id)
)

select
    species, stock, year, port, quarter, design, is_by_count, stratum_id, primary_unit, vessel_unit, date, box,
    breakdown, box_id, level, stage, unit_id, sample_id, unit_size as size, whole, sampled, n, ratio,
    coalesce(product(ratio) over (in_box rows between unbounded preceding and 1 preceding), 1) as ratio_above,
    coalesce(product(ratio) over (in_box rows between 1 following and unbounded following), 1) as ratio_below,
    is_designed, has_trip_variance
from samples
window in_box as (partition by breakdown, box_id order by level)
