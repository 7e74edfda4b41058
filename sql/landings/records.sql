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
-- - recorded_metier: The record's own métier, even where métiers are not strata.
-- - recorded_area: The record's own area, even where areas are not strata.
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

-- Sums by quarter are joined and not taken over windows, which would hold every sale in memory several times.
placed as (
    select *, [species, stock, year::varchar, port, quarter::varchar] as place from listed
),

names as (
    select
        place, recorded_species, bool_or(source = 'box') as is_sampled, bool_or(source != 'box') as is_landed,
        bool_or(source = 'total') as has_total, count(*) as records, count(area) as areas, count(metier) as metiers,
        bool_or(source = 'box' and coalesce(category, '') = 'BMS') as has_bms_box,
        bool_or(source != 'box' and coalesce(category, '') = 'BMS') as has_bms_weight
    from placed
    group by all
),

quarters as (
    select
        place, sum(areas) = sum(records) as has_areas, sum(metiers) = sum(records) as has_metiers,
        sum(areas) not in (0, sum(records)) or sum(metiers) not in (0, sum(records)) as is_pooled,
        bool_and(is_sampled and is_landed) as names_match,
        -- A sample of fish below the minimum size can stand only for a weight that is given for such fish.
        bool_or(has_bms_box) and bool_or(has_total) and not bool_or(has_bms_weight) as lacks_bms_weight,
        [
            case when count_if(is_landed) > 1 and bool_or(is_sampled) and not names_match then 'pooled_names' end,
            case when lacks_bms_weight then 'bms_without_total' end
        ] as record_flags
    from names
    group by place
),

stratified as (
    select
        placed.* exclude (category, area, metier, place), design, within_trips, is_pooled, record_flags,
        placed.category as sold_category, placed.metier as recorded_metier, placed.area as recorded_area,
        case when design != 'weight_by_vessel' then placed.category end as category,
        case when has_areas then placed.area end as area,
        case when has_metiers then placed.metier end as metier,
        case when names_match then recorded_species end as own_name
    from placed
    inner join quarters using (place)
    left join designs using (port, species)
    where not (lacks_bms_weight and source = 'box' and coalesce(placed.category, '') = 'BMS')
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
    date, box, weight_kg, measured_weight_kg, fish_count, within_trips, record_flags, recorded_metier, recorded_area
from stratified
