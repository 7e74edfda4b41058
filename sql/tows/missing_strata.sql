-- One row per survey, year and stratum that has valid tows and no row in survey_strata, and so no area.
-- - tows: Number of valid tows in it.
select survey, year, stratum, count(distinct tow) as tows
from tows.records
anti join tows.strata using (survey, year, stratum)
anti join tows.identification_surveys using (survey)
where valid and stratum is not null
group by all
