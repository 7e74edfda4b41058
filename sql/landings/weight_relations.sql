-- One row per stock and year: the length-weight relation of its mean weights. It is empty where there is none.
select * from landings.groups
left join landings.known_relations using (group_key)
