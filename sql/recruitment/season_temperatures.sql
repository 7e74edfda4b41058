-- One row per stock, year class and date of its season, measured or not, for each season that has a measurement.
-- - year: Year of birth of the year class.
-- - day: Day of the season, from 1. 29 February shares that of the 28th, unless windows are sliding.
-- - normal_c: Mean temperature of this day of the season over all years, in °C.
with seasons as (
    select distinct stock, year(date) + later as end_year
    from raw.temperatures
    cross join range(2) as offsets (later)
),

days as (
    select
        stock, end_year, windows, temperature_lag, day::integer as day,
        season_start + day::integer - 1 as model_date,
        -- Sliding windows are counted back from the season's end, so each has the same length every year.
        case
            when windows = 'sliding'
                then make_date(end_year, month(season_end), dayofmonth(season_end)) - (day_count - day::integer)
            else make_date(end_year + year(model_date) - year(season_end), month(model_date), dayofmonth(model_date))
        end as date
    from seasons
    cross join recruitment.settings
    cross join range(1, 366) as numbers (day)
    where day <= day_count
),

dates as (
    select stock, (end_year - temperature_lag)::integer as year, day, date from days
    union all
    select stock, (end_year - temperature_lag)::integer, day, date + 1
    from days
    where windows != 'sliding' and month(date + 1) = 2 and dayofmonth(date + 1) = 29
)

select stock, year, day, date, temperature_c, avg(temperature_c) over (partition by stock, day) as normal_c
from dates
left join raw.temperatures using (stock, date)
qualify count(temperature_c) over (partition by stock, year) > 0
