-- One row per record that is dated after its file was loaded, or that is almost alone in its year while its file has
-- ten times as many records of another. Where many of a file and year are in the future, the first stands for them.
with dated as (
    select 'survey_tows' as table_name, 'date' as column_name, date, file_id, row_number from raw.survey_tows
    union all
    select 'sales', 'date', date, file_id, row_number from raw.sales
    union all
    select 'boxes', 'date', date, file_id, row_number from raw.boxes
    union all
    select 'observed_trips', 'date', date, file_id, row_number from raw.observed_trips
    union all
    select 'acoustic_samples', 'time', time::date, file_id, row_number from raw.acoustic_samples
    union all
    select 'temperatures', 'date', date, file_id, row_number from raw.temperatures
),

years as (
    select
        table_name, file_id, year(date) as year, count(*) as records, max(date) as last_date,
        max(count(*)) over same_file as most_records, arg_max(year(date), count(*)) over same_file as usual_year,
        list(year(date)) over same_file as file_years
    from dated
    where date is not null
    group by table_name, file_id, year(date)
    window same_file as (partition by table_name, file_id)
),

doubted as (
    select
        years.*,
        -- A day is allowed for the time zones east of Greenwich.
        loaded_at::date + 1 as latest_date,
        records <= 2 and most_records >= 10 * records as is_stray
    from years
    inner join meta.files using (table_name, file_id)
    where is_stray or last_date > latest_date
)

select
    'warning' as severity, table_name, file_id, row_number, column_name, date::varchar as value,
    case
        when date > latest_date then format('{} is in the future', date)
        else format('{} is almost alone in its year', date)
    end
    || case when is_stray then format(', while most of the file is of {}', usual_year) else '' end
    || '. Check the date.' as message,
    '' as finding_key, case when is_stray and table_name in ('sales', 'boxes') then 'record' end as extent,
    case when is_stray then try_cast(usual_year || strftime(date, '-%m-%d') as date)::varchar end as suggestion
from (select *, year(date) as year from dated)
inner join doubted using (table_name, file_id, year)
-- A season may begin or end a few days across the new year.
where
    date > latest_date
    or (
        is_stray and not (month(date) = 12 and list_contains(file_years, year + 1))
        and not (month(date) = 1 and list_contains(file_years, year - 1))
    )
qualify is_stray or row_number = min(row_number) over (partition by table_name, file_id, year)
