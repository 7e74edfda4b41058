-- One row per valid tow: where it is drawn on a map, which is at its first dredge that has a position.
select
    survey, year, tow, min(stratum) as stratum,
    arg_min(lat, dredge) filter (where abs(lat) <= 90 and abs(lon) <= 360) as lat,
    arg_min(lon, dredge) filter (where abs(lat) <= 90 and abs(lon) <= 360) as lon
from tows.records
where valid
group by survey, year, tow
