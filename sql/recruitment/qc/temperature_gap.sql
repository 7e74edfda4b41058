-- One row per stock whose seasons lack days between its first and last temperature. Days out of season do not count.
with measured as (
    select
        stock, date, year::bigint * day_count + day as running_day,
        running_day - lag(running_day) over (partition by stock order by date) - 1 as missing_days
    from recruitment.season_temperatures
    cross join recruitment.settings
    where temperature_c is not null
),

gaps as (
    select stock, min(date) as date, count(*) as gap_count, sum(missing_days) as total_days
    from measured
    where missing_days > 0
    group by stock
)

select
    'warning' as severity, 'temperatures' as table_name, file_id, row_number, 'date' as column_name,
    date::varchar as value,
    format('{} follows a gap (gaps of "{}" in season: {}; days missing: {}). ', value, stock, gap_count, total_days)
    || 'A window that lacks over max_missing_share of its days is unknown. Add the days if you have them.' as message
from gaps
inner join raw.temperatures using (stock, date)
