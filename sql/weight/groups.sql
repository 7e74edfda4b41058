-- One row per species that has specimens with a length and a weight.
-- - group_key: The species, as a list.
select distinct species, [species] as group_key
from counted.specimens
where length_mm is not null and weight_g is not null and count != 0
