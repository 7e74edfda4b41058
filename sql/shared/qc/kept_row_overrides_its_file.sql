-- One row per year of parameters that is kept from an earlier version of its file, and wins over the row for all years
-- that the file now holds; at the first such row.
with parameters as (
    select 'survey_strata' as table_name, survey as subject, year, file, file_id, row_number from raw.survey_strata
    union all
    select 'mean_weights', species, year, file, file_id, row_number from raw.mean_weights
    union all
    select 'acoustic_strata', survey, year, file, file_id, row_number from raw.acoustic_strata
    union all
    select 'acoustic_models', survey, year, file, file_id, row_number from raw.acoustic_models
),

general as (
    select table_name, subject, file, max(file_id) as latest_id
    from parameters
    where year is null
    group by all
),

-- The sheets of one workbook are one version of it.
versions as (
    select file_id, sha256 from meta.files
)

select
    'warning' as severity, table_name, parameters.file_id, min(row_number) as row_number,
    'year' as column_name, year::varchar as value,
    format('is kept from an earlier version of the file, and wins in {} over its row for all years. ', year)
    || 'If that row should apply, load the file with --replace.' as message
from parameters
inner join general using (table_name, subject, file)
inner join versions as kept on parameters.file_id = kept.file_id
inner join versions as latest on latest_id = latest.file_id
where year is not null and parameters.file_id < latest_id and kept.sha256 != latest.sha256
group by table_name, subject, year, parameters.file_id
