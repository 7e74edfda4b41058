-- One row per stratum of landings, sampled or not: its weight, and the effort spent on it.
select
    species, stock, year, port, quarter, category, metier, landed_kg, sampled_days, run_id,
    area, design, sampled_boxes, measured_fish, flags
from history.landings_strata
semi join history.current_landings using (species, stock, year, run_id)
