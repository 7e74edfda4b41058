-- One row per group and set of records that it reads, or group of the landings or discards whose results it reads.
select group_key, table_name, scope from international.total_inputs
semi join international.groups using (group_key)
where table_name != 'international'
