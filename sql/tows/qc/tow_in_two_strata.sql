-- One row per dredge whose tow's other dredges are in another stratum.
with split as (
    select survey, year, tow, string_agg(distinct stratum, ', ' order by stratum) as strata
    from raw.survey_tows
    group by all
    having count(distinct stratum) > 1
)

select
    'error' as severity, 'survey_tows' as table_name, file_id, row_number, 'stratum' as column_name, stratum as value,
    format('tow "{}" is in several strata ({}). ', tow, strata)
    || 'Give its dredges one stratum, or give different tows different names.' as message
from raw.survey_tows
inner join split using (survey, year, tow)
