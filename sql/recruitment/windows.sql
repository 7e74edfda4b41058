-- One row per window of the season, and one for the whole season.
-- - window_name: First and last day, as in 03-01..03-15, in a year with no leap day; or "season".
-- - first_day: First day of the window in the season, from 1.
-- - last_day: Last day of the window in the season.
with days as (
    select windows, day::integer as day, season_start + day::integer - 1 as date
    from recruitment.settings
    cross join range(1, 366) as numbers (day)
    where day <= day_count
),

bounds as (
    select min(day) as first_day, max(day) as last_day, min(date) as first_date, max(date) as last_date
    from days
    where windows != 'sliding'
    group by
        case windows
            when 'weeks' then (day - 1) // 7
            when 'months' then 12 * year(date) + month(date)
            else 2 * (12 * year(date) + month(date)) + (dayofmonth(date) > 15)::integer
        end
    union all
    select opening.day as first_day, closing.day as last_day, opening.date as first_date, closing.date as last_date
    from days as opening
    inner join days as closing on opening.day <= closing.day
    where opening.windows = 'sliding'
)

select strftime(first_date, '%m-%d') || '..' || strftime(last_date, '%m-%d') as window_name, first_day, last_day
from bounds
union all
select 'season', min(day), max(day) from days
