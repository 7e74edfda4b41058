-- One row per box with measured fish: the units that it lies in, and the size of each in boxes or kg.
-- - box_id: Number of the box.
-- - lot_id: Number of the lot that it was drawn from.
-- - vessel_id: Number of the vessel's landing that holds the lot.
-- - primary_id: Number of the day or trip within the stratum.
-- - measured: Number of fish measured: d.
-- - aged: Number of fish aged.
-- - fish: Number of fish in the box: X.
-- - is_raised_by_weight: Whether X comes from weights, rather than from a count.
-- - size: Size of the box: 1, or its weight in kg.
-- - has_sale: Whether its lot is in sales, or a sampling design says what it stands for.
-- - lot_size: Size of the lot: M or B. Where unsampled categories borrow, it takes its share of them.
-- - vessel_size: Size of the vessel's landing.
-- - primary_size: Size of the day's or trip's landing: C.
-- - vessel_covered_share: Share of the vessel's landing that lies in its sampled lots.
-- - is_designed: Whether a sampling design weights the box.
-- - relative_weight: Its design weight over the largest in its stratum, which its size includes; 1 with no design.
-- - has_trip_variance: Whether the variance within its trip is counted.
-- - design_flags: Reasons for caution that its design gives.
with records as (
    select * from landings.records
),

strata as (
    select stratum_id, observed_share from landings.strata
),

weighted as (
    select
        records.* exclude (size), is_complete, design_flags, design_weight is not null as is_designed,
        coalesce(design_weight / max(design_weight) over (partition by stratum_id), 1) as relative_weight,
        size * relative_weight as size,
        coalesce(covered_share, 1) * observed_share as covered_share
    from records
    inner join strata using (stratum_id)
    left join landings.designed_boxes using (port, date, species, box)
    where source = 'box'
),

lots as (
    select
        stratum_id, primary_unit, vessel_unit, lot_unit,
        sum(size) as sold,
        sum(sold) over (partition by stratum_id, primary_unit, vessel_unit) as vessel_sold,
        sum(sold) over (partition by stratum_id, primary_unit) as primary_sold
    from records
    where source = 'sale'
    group by stratum_id, primary_unit, vessel_unit, lot_unit
),

fish as (
    select port, date, species, box, sum(count) as measured, sum(count) filter (where age is not null) as aged
    from counted.box_fish
    where count > 0
    group by all
),

boxes as (
    select
        *,
        -- A trip with no sale is as heavy as its boxes.
        case when design = 'weight_by_trip' then sum(size) over in_lot end as trip_size,
        case when design = 'weight_by_trip' then sum(size / covered_share) over in_lot end as declared_size,
        count(*) over in_lot as lot_boxes
    from weighted
    inner join fish using (port, date, species, box)
    left join lots using (stratum_id, primary_unit, vessel_unit, lot_unit)
    window in_lot as (partition by stratum_id, primary_unit, vessel_unit, lot_unit)
)

select
    species, stock, year, port, quarter, date, box, design, is_by_count, primary_unit, vessel_unit, stratum_id,
    (dense_rank() over (order by stratum_id, primary_unit))::integer as primary_id,
    (dense_rank() over (order by stratum_id, primary_unit, vessel_unit))::integer as vessel_id,
    (dense_rank() over (order by stratum_id, primary_unit, vessel_unit, lot_unit))::integer as lot_id,
    (row_number() over (order by stratum_id, primary_unit, vessel_unit, lot_unit, date, box))::integer as box_id,
    measured, aged,
    coalesce(fish_count, measured * weight_kg / nullif(measured_weight_kg, 0), measured) as fish,
    fish_count is null as is_raised_by_weight,
    size, sold is not null or coalesce(is_complete, false) as has_sale,
    coalesce(
        sum(sold / lot_boxes) over (partition by stratum_id, primary_unit, vessel_unit) / nullif(vessel_sold, 0),
        trip_size / nullif(declared_size, 0), 1
    ) as vessel_covered_share,
    coalesce(sold, trip_size) / case when borrows_landings then vessel_covered_share else 1 end as lot_size,
    coalesce(vessel_sold, declared_size) as vessel_size,
    coalesce(primary_sold, declared_size) as primary_size,
    is_designed, relative_weight,
    case
        when is_designed then false
        when sets_within_trips then counts_within_trips
        else coalesce(within_trips, true)
    end as has_trip_variance,
    design_flags
from boxes
cross join landings.settings
