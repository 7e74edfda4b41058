-- One row per stratum of discards, observed or not: what the fleet did there, and how much of it was observed.
select * from history.discards_strata
semi join history.current_discards using (species, stock, year, run_id)
