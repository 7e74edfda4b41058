-- One row per stock and year that an observer recorded, landed or discarded: what is computed, or held back, as one.
-- - year: Year of the trips.
-- - group_key: Species, stock and year as one list.
select distinct species, stock, year(date)::integer as year, [species, stock, year(date)::varchar] as group_key
from counted.observed_catches
inner join raw.observed_trips using (trip)
