-- One row per stock, year, stratum and way of raising, observed or not: R = W / Σ w, and the weight R Σ y.
-- - raise_by: What the trips are raised by: landings, trips or days_at_sea.
-- - is_chosen: Whether that is the raise_by of the settings.
-- - fault: Why its trips cannot be raised: no_fleet_size, no_observed_size or exceeds_fleet; NULL where they can.
-- - ratio: R; NULL where the stratum is not raised.
-- - hauls_share: Share of the hauls of its observed trips that were observed.
-- - first_trip: One of its trips: the first by name among those that caught the stock, if any did.
-- - stratum: Its quarter, métier and area, with '' for each that is unknown or makes no strata.
-- - quarter: Quarter of the year; NULL where quarters are not strata.
-- - metier: Métier; NULL where it is unknown, or métiers are not strata.
-- - area: Fishing area; NULL where it is unknown, or areas are not strata.
-- - landed_kg: Weight that the fleet landed, in kg.
-- - observed_trips: Number of trips observed: n.
-- - fleet_size: W: the fleet's kg landed, trips or days at sea, as raise_by says.
-- - observed_size: Σ w: the same for the observed trips.
-- - discarded_kg: Weight that the fleet discarded, in kg.
-- - flags: Reasons for caution, explained in meta.flags.
with observed as (
    select
        species, stock, year, stratum, count(*) as observed_trips, sum(landed_kg) as observed_landed_kg,
        case when count(days_at_sea) = count(*) then sum(days_at_sea) end as observed_days,
        sum(discarded_kg) as observed_kg, sum(measured_fish) as measured_fish,
        sum(hauls_observed) / sum(hauls_made) as hauls_share,
        bool_or(with_lengths_kg < discarded_kg * (1 - 1e-9)) as lacks_some_lengths,
        bool_or(is_taken_as_whole) as is_taken_as_whole, bool_or(is_mixed) as is_mixed,
        first(trip order by landed_kg + discarded_kg = 0, trip) as first_trip
    from discards.trips
    group by all
),

sized as (
    select
        * exclude (observed_trips), coalesce(observed_trips, 0) as observed_trips,
        unnest(['landings', 'trips', 'days_at_sea']) as raise_by,
        unnest([landed_kg, trips, days_at_sea]) as fleet_size,
        unnest([observed_landed_kg, observed.observed_trips, observed_days]) as observed_size
    from observed
    full join discards.fleet_sizes using (species, stock, year, stratum)
),

raised as (
    select
        *,
        case
            when observed_trips = 0 then null
            when coalesce(fleet_size, 0) <= 0 then 'no_fleet_size'
            when coalesce(observed_size, 0) <= 0 then 'no_observed_size'
            when observed_size > 1.02 * fleet_size then 'exceeds_fleet'
        end as fault,
        case when fault is null then fleet_size / observed_size end as ratio
    from sized
    -- Where the stock was neither landed nor seen, the landings have nothing to raise.
    where
        fleet_size > 0 or has_landings or observed_kg + observed_landed_kg > 0
        or (observed_trips > 0 and raise_by != 'landings')
)

select
    species, stock, year, raise_by, raise_by = chosen_raising as is_chosen, stratum,
    try_cast(stratum[1] as integer) as quarter, nullif(stratum[2], '') as metier, nullif(stratum[3], '') as area,
    landed_kg, observed_trips, fleet_size, observed_size, fault, ratio, ratio * observed_kg as discarded_kg,
    coalesce(measured_fish, 0) as measured_fish, hauls_share, first_trip,
    list_sort(list_distinct([
        case when observed_trips = 0 then 'unsampled_stratum' end,
        case when fault is not null then 'unraised_stratum' end,
        case when observed_trips = 1 and ratio > 1.02 then 'single_unit_stratum' end,
        case when ratio <= 3 then 'many_trips_observed' end,
        case when ratio > 0 and is_self_raised and raise_by = 'landings' then 'no_landing_total' end,
        case when ratio > 0 and is_mixed then 'mixed_trips' end,
        case when ratio > 0 and lacks_some_lengths and measured_fish > 0 then 'borrowed_lengths' end,
        case when ratio > 0 and lacks_some_lengths and measured_fish is not distinct from 0 then 'missing_lengths' end,
        case when ratio > 0 and is_taken_as_whole then 'taken_as_measured_whole' end
    ])) as flags
from raised
cross join discards.settings
