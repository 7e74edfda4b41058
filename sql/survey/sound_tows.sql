-- One row per valid tow whose swept area is known, in a year whose tows have no error. Later years borrow from these.
-- - dredges: The dredges or nets that count.
-- - swept_km2: The area that they swept together, in km².
with widths as (
    select gear, min(width_m) as gear_width_m from raw.gears
    where species is null and stratum is null
    group by all
),

swept as (
    select
        survey, year, stratum, tow, dredge,
        coalesce(swept_area_m2, distance_m * coalesce(width_m, gear_width_m)) / 1e6 as swept_km2
    from tows.records
    left join widths using (gear)
    where valid
)

select survey, year, stratum, tow, list(dredge) as dredges, sum(swept_km2) as swept_km2
from swept
anti join qc.findings on severity = 'error' and table_name = 'survey_tows' and scope = [survey, year::varchar]
where swept_km2 > 0
group by all
