-- One row per catch of an observed haul, with the factors that raise it.
-- - year: Year of the trip.
-- - measured_fish: Number of its fish measured; NULL where none were.
-- - to_haul: Its weight over the weight measured, or 1 where that is not given.
-- - to_trip: Hauls made over hauls observed.
with fish as (
    select catch_key, sum(count) as measured_fish
    from counted.observed_lengths
    where count > 0
    group by all
)

select
    species, stock, year(date)::integer as year, trip, haul, fraction, catch_key,
    weight_kg, measured_weight_kg, measured_fish,
    coalesce(weight_kg / nullif(measured_weight_kg, 0), 1) as to_haul,
    hauls_made / nullif(hauls_observed, 0) as to_trip
from counted.observed_catches
inner join raw.observed_trips using (trip)
left join fish using (catch_key)
