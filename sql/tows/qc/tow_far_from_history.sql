-- One row per valid dredge whose distance, width or swept area is far from the median of its stratum and gear in
-- earlier years, or of its own year too where those are under five. It is also listed if it is both unusual and half as
-- far among all the tows of its gear that year.
with efforts as (
    select
        survey, year, stratum, coalesce(gear, '') as gear, file_id, row_number,
        unnest(['distance_m', 'width_m', 'swept_area_m2']) as column_name,
        unnest([distance_m, width_m, swept_area_m2]) as effort
    from tows.efforts
),

years as (
    select distinct survey, year, stratum, gear, column_name from efforts
    where effort > 0
),

histories as (
    select
        survey, years.year, stratum, gear, column_name,
        case
            when count(*) filter (where efforts.year < years.year) >= 5
                then median(effort) filter (where efforts.year < years.year)
            when count(*) >= 5 then median(effort)
        end as stratum_usual
    from years
    inner join efforts using (survey, stratum, gear, column_name)
    where efforts.year <= years.year and effort > 0
    group by survey, years.year, stratum, gear, column_name
),

own_years as (
    select
        survey, year, gear, column_name, median(effort) as year_usual,
        greatest(1.4826 * mad(ln(effort)), 0.05) as log_spread
    from efforts
    where effort > 0
    group by all
    having count(*) >= 4
),

compared as (
    select
        file_id, row_number, column_name, effort, log_spread,
        coalesce(effort / stratum_usual not between 1 / far_factor and far_factor, false) as is_far_in_stratum,
        case when is_far_in_stratum then stratum_usual else year_usual end as usual,
        case when is_far_in_stratum then format('in stratum "{}"', stratum) else 'that year' end as place,
        -- A stratum may have its own length of tow, so the tow must stand out there too.
        least(abs(ln(effort / year_usual)), abs(ln(effort / stratum_usual))) as log_ratio,
        year_usual is not null and log_ratio > greatest(deviations * log_spread, ln(far_factor) / 2) as is_unusual
    from efforts
    inner join histories using (survey, year, stratum, gear, column_name)
    left join own_years using (survey, year, gear, column_name)
    cross join checks.settings
    where effort > 0
)

select
    'warning' as severity, 'survey_tows' as table_name, file_id, row_number,
    column_name, format('{:.12g}', effort) as value,
    format('{} is {:.2g} times the {:.6g} that is usual {}. ', value, effort / usual, usual, place)
    || 'Check it and its unit, since the catch is divided by it.' as message,
    '' as finding_key, 'record' as extent, effort / usual as growth,
    usual / 1.5 as usual_low, usual * 1.5 as usual_high
from compared
where is_far_in_stratum or is_unusual
