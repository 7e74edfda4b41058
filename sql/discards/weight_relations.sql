-- One row per stock and year: the length-weight relation of its mean weights. It is empty where there is none.
select * from discards.groups
left join discards.known_relations using (group_key)
