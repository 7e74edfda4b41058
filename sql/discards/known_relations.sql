-- One row per group that has a length-weight relation, which is that of its landings. The group reads this row, and
-- not the records behind it.
select * from landings.weight_choices
semi join discards.groups using (group_key)
