-- One row per record of survey_tows, in the stratum that it names or that holds it. All later steps read these.
-- - stratum: Stratum that the tow names, or else the one whose limits hold it; NULL where there is none.
-- - valid: False for a dredge that is marked as not valid, or that could not be placed in any stratum.
-- - is_outside: Whether it is marked as valid, and is left out because no stratum holds it.
select
    records.* replace (
        coalesce(records.stratum, case when len(strata) = 1 then strata[1] end) as stratum,
        records.valid and coalesce(len(strata), 1) > 0 as valid
    ),
    records.valid and coalesce(len(strata), 1) = 0 as is_outside
from raw.survey_tows as records
left join tows.placements using (survey, year, tow)
