-- One row per valid dredge whose distance and duration give a speed at which no gear is towed, or one that is unusual
-- for its gear that year.
with speeds as (
    select
        file_id, row_number, distance_m, duration_min, distance_m / 1852 / (duration_min / 60) as knots,
        count(*) over alike as tows, median(knots) over alike as usual_knots,
        greatest(1.4826 * mad(ln(knots)) over alike, 0.05) as log_spread,
        abs(ln(duration_min / median(duration_min) over alike)) > abs(ln(distance_m / median(distance_m) over alike))
            as is_duration_wrong
    from tows.efforts
    where distance_m between 1e-9 and 1e15 and duration_min between 1e-9 and 1e15
    window alike as (partition by survey, year, gear)
),

judged as (
    select
        *,
        tows >= 4
        and abs(ln(knots / usual_knots)) > greatest(deviations * log_spread, ln(far_factor) / 2) as is_unusual,
        case when is_duration_wrong then duration_min * knots / usual_knots else distance_m * usual_knots / knots end
            as implied
    from speeds
    cross join checks.settings
)

select
    'warning' as severity, 'survey_tows' as table_name, file_id, row_number,
    case when is_duration_wrong then 'duration_min' else 'distance_m' end as column_name,
    format('{:.12g}', case when is_duration_wrong then duration_min else distance_m end) as value,
    format('{:.12g} m in {:.12g} minutes is {:.3g} knots', distance_m, duration_min, knots)
    || case when is_unusual then format(', against {:.3g} in the other tows. ', usual_knots) else '. ' end
    || 'Check the distance, the duration and their units.' as message,
    '' as finding_key, case when not is_duration_wrong then 'record' end as extent, knots / usual_knots as growth,
    case when is_unusual then implied / 1.3 end as usual_low, implied * 1.3 as usual_high
from judged
where is_unusual or knots not between 0.3 and 12
