-- One row per valid dredge that names no stratum, and that lies in several or lacks the depth or position to tell.
select
    case when len(strata) > 1 then 'error' else 'warning' end as severity,
    'survey_tows' as table_name, file_id, row_number, 'stratum' as column_name, null::varchar as value,
    case
        when len(strata) > 1
            then
                format('tow "{}" lies in several strata ({}). ', tow, array_to_string(strata, ', '))
                || 'Correct their limits in survey_strata, or give the tow its stratum.'
        else
            format('tow "{}" lacks the depth or the position that would place it, and is left out. ', tow)
            || 'Fill that in, or give the tow its stratum.'
    end as message
from raw.survey_tows
inner join tows.placements using (survey, year, tow)
where valid and (len(strata) > 1 or (len(strata) = 0 and is_undecided))
