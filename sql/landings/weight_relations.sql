-- One row per stock and year: the length-weight relation of its mean weights. It is empty where there is none.
select own.*, known.* exclude (group_key)
from landings.groups as own
left join landings.known_relations as known using (group_key)
