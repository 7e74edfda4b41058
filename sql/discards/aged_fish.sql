-- One row per stock, year, quarter, length and age: the aged discards and specimens that make the key of the discards.
-- The aged fish of the auctions' boxes, in landings.aged_fish, are added to these.
-- - quarter: Quarter of the year; NULL for specimens that serve every quarter.
-- - span_mm: Width of the class that they were recorded in, in mm; 0 where it has none.
-- - is_preferred: Whether they were discards, which the key takes first.
-- - is_in_landings_key: Whether the key of the landings has them too.
-- - aged: Number of fish.
select
    catches.species, stock, year, quarter(date)::integer as quarter, length_mm, coalesce(class_width_mm, 0) as span_mm,
    age, coalesce(is_plus_group, false) as is_plus_group, true as is_preferred, false as is_in_landings_key,
    sum(count) as aged
from counted.observed_lengths
inner join discards.catches as catches using (catch_key)
inner join raw.observed_trips as trips on catches.trip = trips.trip
where catches.fraction = 'discarded' and age is not null and count > 0
group by all
union all
select
    species, observed.stock, observed.year, quarter, length_mm, coalesce(class_width_mm, 0),
    age, coalesce(is_plus_group, false), coalesce(fraction = 'discarded', false), true,
    sum(count)
from counted.specimens as specimens
inner join discards.groups as observed using (species)
where
    age is not null and length_mm is not null and count > 0
    and (specimens.stock = observed.stock) is not false and (specimens.year = observed.year) is not false
group by all
