-- One row per survey, series or year in the acoustic parameters that no loaded sample uses.
with unused as (
    select 'acoustic_strata' as table_name, file_id, row_number, 'survey' as column_name, survey as value
    from raw.acoustic_strata
    anti join raw.acoustic_samples using (survey)
    union all
    select 'acoustic_models', file_id, row_number, 'survey', survey
    from raw.acoustic_models
    anti join raw.acoustic_samples using (survey)
    union all
    select 'acoustic_assignments', file_id, row_number, 'survey', survey
    from raw.acoustic_assignments
    anti join raw.acoustic_samples using (survey)
    union all
    select 'target_strengths', file_id, row_number, 'survey', survey
    from raw.target_strengths
    anti join raw.acoustic_samples using (survey)
    where survey is not null
    union all
    select 'target_strengths', file_id, row_number, 'series', series
    from raw.target_strengths
    anti join raw.acoustic_samples as of_series using (series)
    where series is not null and exists (select 1 from raw.acoustic_samples)
    union all
    select 'acoustic_models', file_id, row_number, 'series', series
    from raw.acoustic_models
    semi join raw.acoustic_samples as of_survey using (survey)
    anti join raw.acoustic_samples as of_series using (survey, series)
    where series is not null
    union all
    select table_name, file_id, row_number, 'year', year::varchar
    from (
        select 'acoustic_models' as table_name, survey, year, file_id, row_number from raw.acoustic_models
        union all
        select 'acoustic_strata', survey, year, file_id, row_number from raw.acoustic_strata
        union all
        select 'acoustic_assignments', survey, year, file_id, row_number from raw.acoustic_assignments
    )
    semi join raw.acoustic_samples as of_survey using (survey)
    anti join raw.acoustic_samples as of_year using (survey, year)
    where year is not null
    union all
    select 'acoustic_covariances', file_id, row_number, 'survey', survey
    from raw.acoustic_covariances
    where survey not in (
        select survey from raw.acoustic_models
        where shape = 'table'
    )
)

select
    'warning' as severity, table_name, file_id, min(row_number) as row_number, column_name, value,
    format('"{}" matches no ', value)
    || case
        when table_name = 'acoustic_covariances' then 'row of acoustic_models whose shape is table'
        else 'acoustic samples'
    end
    || ', so it is not used. Check its spelling.' as message
from unused
group by table_name, file_id, column_name, value
