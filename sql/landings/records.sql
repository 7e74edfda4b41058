-- One row per sale, quarter's total and box, placed in its stratum and in the units that its port's design samples.
-- This is the only view that tells the designs apart: a stage that a design lacks has one unit, whose ratio is 1.
-- Métiers and areas are strata only in the ports and quarters where every record gives them.
-- Names that are counted together are strata where each of them is both landed and sampled.
-- - record_flags: Reasons for caution that hold for its port and quarter.
-- - source: sale, total or box.
-- - quarter: Quarter of the year, from 1 to 4.
-- - design: How the port is sampled; NULL where auctions does not say.
-- - stratum_id: Number of the stratum: a stock, port and quarter, with its category, métier and area.
-- - category: Commercial category of the stratum; NULL where there is none, or where it is each vessel's own.
-- - is_pooled: Whether métiers or areas that some records give are not told apart.
-- - primary_unit: The day, or the trip.
-- - vessel_unit: The vessel, where the design samples vessels within a day.
-- - lot_unit: The category, where it is a stratum within the vessel.
-- - is_by_count: Whether the design raises by numbers of days and boxes, rather than by weight.
-- - size: The record's boxes or its weight in kg, whichever the design raises by.
-- - within_trips: Whether auctions counts the variance within trips; NULL where it does not say.
with listed as (
    select
        'sale' as source, species, coalesce(stock, species) as stock, year(date)::integer as year,
        quarter(date)::integer as quarter, port, date, category, area, metier, vessel, trip, weight_kg, boxes,
        recorded_species
    from counted.sales
    where coalesce(weight_kg, 0) != 0 or coalesce(boxes, 0) != 0 or coalesce(weight_kg, boxes) is null
    union all by name
    select
        'total' as source, species, coalesce(stock, species) as stock, year, quarter, port, category, area, metier,
        weight_kg, recorded_species
    from counted.landing_totals
    union all by name
    select 'box' as source, * exclude (has_several_stocks, recorded_box), quarter(date)::integer as quarter, 1 as boxes
    from landings.box_origins
),

designs as (
    select
        ports.port, ports.species, arg_max(design, auctions.species is not null) as design,
        arg_max(within_trips, auctions.species is not null) as within_trips
    from (select distinct port, species from listed) as ports
    inner join raw.auctions as auctions
        on ports.port = auctions.port and (auctions.species is null or ports.species = auctions.species)
    group by all
),

-- A sample of fish below the minimum size can stand only for a weight that is given for such fish.
raisable as (
    select
        *,
        source = 'box' and category is not distinct from 'BMS' and bool_or(source = 'total') over in_quarter
        and not bool_or(source != 'box' and category is not distinct from 'BMS') over in_quarter as is_unraised,
        list_sort(list(distinct recorded_species) filter (where source = 'box') over in_quarter) as sampled_names,
        list_sort(list(distinct recorded_species) filter (where source != 'box') over in_quarter) as landed_names
    from listed
    window in_quarter as (partition by species, stock, year, port, quarter)
),

stratified as (
    select
        listed.* exclude (category, area, metier), design, within_trips, listed.category as sold_category,
        case when design != 'weight_by_vessel' then listed.category end as category,
        case when count(listed.area) over in_quarter = count(*) over in_quarter then listed.area end as area,
        case when count(listed.metier) over in_quarter = count(*) over in_quarter then listed.metier end as metier,
        count(listed.area) over in_quarter not in (0, count(*) over in_quarter)
        or count(listed.metier) over in_quarter not in (0, count(*) over in_quarter) as is_pooled,
        case when sampled_names = landed_names then recorded_species end as own_name,
        [
            case when len(landed_names) > 1 and sampled_names != landed_names then 'pooled_names' end,
            case when bool_or(is_unraised) over in_quarter then 'bms_without_total' end
        ] as record_flags
    from raisable as listed
    left join designs using (port, species)
    window in_quarter as (partition by species, stock, year, port, quarter)
)

select
    source, species, stock, year, port, quarter, category, metier, area, design, is_pooled,
    (dense_rank() over (order by species, stock, year, port, quarter, category, metier, area, own_name))::integer
        as stratum_id,
    case
        when design = 'weight_by_trip' then concat_ws(' / ', vessel, coalesce(trip, date::varchar))
        else date::varchar
    end as primary_unit,
    case when design in ('weight_by_category', 'weight_by_vessel') then coalesce(vessel, '') else '' end as vessel_unit,
    case when design = 'weight_by_vessel' then coalesce(sold_category, '') else '' end as lot_unit,
    coalesce(design = 'boxes_by_category', false) as is_by_count,
    case when is_by_count then boxes else weight_kg end as size,
    date, box, weight_kg, measured_weight_kg, fish_count, within_trips, record_flags
from stratified
where not is_unraised
