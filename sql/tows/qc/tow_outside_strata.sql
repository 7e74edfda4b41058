-- One row per survey and year with valid tows that lie outside the limits of every stratum, at the first of them.
with outside as (
    select survey, year, tow, file_id, row_number
    from raw.survey_tows
    inner join tows.placements using (survey, year, tow)
    where valid and len(strata) = 0 and not is_undecided
)

select
    'warning' as severity, 'survey_tows' as table_name, file_id, min(row_number) as row_number,
    'stratum' as column_name, null::varchar as value,
    format(
        '{} tow(s) of {} {} lie in no stratum, and are left out: {}{}. ',
        count(distinct tow), survey, year,
        array_to_string(list_sort(list_distinct(list(tow)))[:5], ', '),
        case when count(distinct tow) > 5 then ', …' else '' end
    )
    || 'Check their depths and positions, and the limits in survey_strata. survey.exclusions lists them.' as message
from outside
group by survey, year, file_id
