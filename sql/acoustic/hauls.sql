-- One row per valid haul of an acoustic survey's year.
-- - listed_stratum: Stratum that the haul names.
select survey, year, tow, min(stratum) as listed_stratum, arg_min(lat, dredge) as lat, arg_min(lon, dredge) as lon
from raw.survey_tows
semi join raw.acoustic_samples using (survey, year)
where valid
group by survey, year, tow
