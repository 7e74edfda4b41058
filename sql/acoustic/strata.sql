-- One row per survey, year and polygon. A row of acoustic_strata for that year wins over one for all years.
-- - year: Year of the survey; NULL for polygons that have no samples yet.
-- - listed_year: Year of the row of acoustic_strata that applies; NULL where it is the row for all years.
-- - given_area_nmi2: Area that the row gives in place of the polygon's, in nmi².
with years as (
    select survey, year from raw.acoustic_samples
    union
    select survey, year from raw.acoustic_strata
    where year is not null or survey not in (select survey from raw.acoustic_samples)
)

select years.survey, years.year, stratum, wkt, listed.year as listed_year, area_nmi2 as given_area_nmi2
from raw.acoustic_strata as listed
inner join years on listed.survey = years.survey and (listed.year is null or listed.year = years.year)
qualify row_number() over (partition by years.survey, years.year, stratum order by listed.year nulls last) = 1
