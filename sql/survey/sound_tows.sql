-- One row per valid tow whose swept area is known, in a year whose tows have no error. Later years borrow from these.
-- - dredges: The dredges or nets that count.
-- - swept_km2: The area that they swept together, in km².
select survey, year, stratum, tow, list(dredge) as dredges, sum(swept_km2) as swept_km2
from tows.efforts
anti join qc.findings on severity = 'error' and table_name = 'survey_tows' and scope = [survey, year::varchar]
where swept_km2 > 0
group by all
