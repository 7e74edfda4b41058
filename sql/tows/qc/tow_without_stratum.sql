-- One row per dredge whose stratum is not in survey_strata for its survey and year; per stratum, where none is.
with known as (
    select survey, year, list(stratum order by try_cast(stratum as double), stratum) as names
    from tows.strata
    group by all
)

select
    -- A tow that is not valid is left out, wherever it lies.
    case when valid then 'error' else 'warning' end as severity,
    'survey_tows' as table_name, file_id, row_number, 'stratum' as column_name, stratum as value,
    case when stratum is null then 'is empty' else format('"{}" is not in survey_strata', stratum) end
    || case
        when names is null then format(' (none is loaded for {} {}). ', survey, year)
        else ' (known: ' || array_to_string(names[:12], ', ') || case when len(names) > 12 then ', …). ' else '). ' end
    end
    || case
        when names is null and survey in (select polygons.survey from raw.acoustic_strata as polygons)
            then 'Its polygons were read as acoustic_strata: load them with --table survey_strata.'
        when names is null and stratum is null
            then 'Give the tows their strata or, if they only identify echoes, load this survey''s acoustic samples.'
        else 'Correct the row, or add the stratum and load again.'
    end as message
from raw.survey_tows
anti join tows.strata using (survey, year, stratum)
anti join tows.located_tows using (survey, year, tow)
anti join tows.identification_surveys using (survey)
left join known using (survey, year)
where valid or (survey, year) not in (select (survey, year) from tows.rectangles)
qualify
    names is not null
    or row_number() over (partition by survey, year, stratum order by not valid, file_id, row_number) = 1
