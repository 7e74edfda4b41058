-- One row per group that has a length-weight relation. The group reads this row, and not the records behind it, so a
-- change to another parameter of the stock leaves its landings as they are.
select * from landings.weight_choices
semi join landings.groups using (group_key)
