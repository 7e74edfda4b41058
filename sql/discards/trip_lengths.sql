-- One row per stock, trip and length: the discards of the catches that were measured, raised to all the trip's hauls.
-- - span_mm: Width of the class that they were recorded in, in mm; 0 where it has none.
-- - number: Number of fish.
select
    catches.species, stock, year, catches.trip, length_mm, coalesce(class_width_mm, 0) as span_mm,
    sum(count * to_haul * to_trip) as number
from counted.observed_lengths
inner join discards.catches as catches using (catch_key)
where catches.fraction = 'discarded' and count > 0
group by all
