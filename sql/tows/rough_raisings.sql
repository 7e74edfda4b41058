-- One row per valid dredge or net: about how many times its catch counts in a total. Only the checks use this, to rank
-- their warnings before anything is estimated. An area that is unknown is taken as equal to the others.
-- - raising: The stratum's area over its number of tows, the tow's number of dredges, and the area swept.
with swept as (
    select
        survey, year, stratum, tow, dredge, gear, file_id, row_number,
        -- A tow's density is the mean of those of its dredges.
        case when swept_km2 between 1e-15 and 1e15 then swept_km2 end * count(*) over (partition by survey, year, tow)
            as tow_km2,
        count(distinct tow) over (partition by survey, year, stratum) as tows
    from tows.efforts
),

areas as (
    select survey, year, stratum, area_km2 from tows.strata
    where area_km2 between 1e-15 and 1e15
)

select
    survey, year, stratum, tow, dredge, gear, file_id, row_number,
    coalesce(area_km2, median(area_km2) over same_year, 1) / tows
    / coalesce(tow_km2, median(tow_km2) over same_year, 1) as raising
from swept
left join areas using (survey, year, stratum)
window same_year as (partition by survey, year)
