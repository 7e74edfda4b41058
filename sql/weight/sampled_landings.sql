-- One row per species whose landings are sampled, so that its aged specimens serve an age-length key.
select group_key from weight.groups
semi join counted.boxes using (species)
