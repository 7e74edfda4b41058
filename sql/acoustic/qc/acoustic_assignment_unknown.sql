-- One row per row of acoustic_assignments whose haul, stratum or transect the survey does not have.
with sampled as (
    select distinct survey, year, stratum, transect from acoustic.samples
),

tows as (
    select survey, year, tow, bool_or(valid) as is_valid from raw.survey_tows
    group by all
),

judged as (
    select
        *,
        case
            when is_valid is null then 'tow'
            when (survey, year, stratum) not in (select (survey, year, stratum) from acoustic.outlines) then 'stratum'
            when not is_valid then 'weight'
            when
                transect is not null
                and (survey, year, stratum, transect) not in (select (survey, year, stratum, transect) from sampled)
                then 'transect'
        end as column_name
    from raw.acoustic_assignments
    semi join sampled as of_year using (survey, year)
    left join tows using (survey, year, tow)
    where weight > 0
)

select
    case when column_name in ('tow', 'stratum') then 'error' else 'warning' end as severity,
    'acoustic_assignments' as table_name, file_id, row_number, column_name,
    case column_name when 'tow' then tow when 'stratum' then stratum when 'transect' then transect end as value,
    case column_name
        when 'tow'
            then format('"{}" is not in survey_tows for {} {}. Correct it, or load that haul.', tow, survey, year)
        when 'stratum' then format('"{}" is not a stratum of the acoustic survey. Correct its name.', stratum)
        when 'transect'
            then format('"{}" has no samples in "{}", so this row is not used. Check both names.', transect, stratum)
        else format('haul "{}" is not valid, so it is not used. Give it the weight 0, or make it valid.', tow)
    end as message
from judged
where column_name is not null
