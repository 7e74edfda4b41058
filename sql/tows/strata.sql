-- One row per survey, year and stratum. A row of survey_strata for that year wins over one for all years.
-- - year: Year of the survey.
-- - listed_year: Year of the row of survey_strata that applies; NULL where it is the row for all years.
with years as (
    select distinct survey, year from raw.survey_tows
)

select years.survey, years.year, stratum, area_km2, region, neighbour, listed.year as listed_year
from raw.survey_strata as listed
inner join years on listed.survey = years.survey and (listed.year is null or listed.year = years.year)
qualify row_number() over (partition by years.survey, years.year, stratum order by listed.year nulls last) = 1
