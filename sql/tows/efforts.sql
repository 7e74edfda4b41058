-- One row per valid dredge or net, with the area that it swept as far as its own record and its gear tell.
-- Hauls that only identify echoes are not among them.
-- - swept_km2: The area that it swept, in km²; NULL where that is not known.
with widths as (
    select gear, min(width_m) as gear_width_m from raw.gears
    where species is null and stratum is null
    group by all
)

select
    records.* exclude (valid, is_outside),
    coalesce(swept_area_m2, distance_m * coalesce(width_m, gear_width_m)) / 1e6 as swept_km2
from tows.records as records
anti join tows.identification_surveys using (survey)
left join widths using (gear)
where valid
