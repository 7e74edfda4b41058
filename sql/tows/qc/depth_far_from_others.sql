-- One row per valid dredge whose depth is unusual for its stratum in its own and earlier years. A stratum with under
-- eight such tows is compared with the whole survey.
with compared as (
    select
        survey, year, tow, file_id, row_number, depth_m, ln(depth_m) as log_depth, count(*) over of_survey as tows,
        count(*) over of_stratum >= 8 as has_own,
        case when has_own then format('in stratum "{}"', stratum) else 'in the survey' end as place,
        case
            when has_own then quantile_cont(log_depth, [0.25, 0.5, 0.75]) over of_stratum
            else quantile_cont(log_depth, [0.25, 0.5, 0.75]) over of_survey
        end as quartiles,
        exp(quartiles[2]) as usual_m
    from tows.efforts
    where depth_m between 1e-9 and 1e15
    window of_survey as (partition by survey order by year), of_stratum as (partition by survey, stratum order by year)
)

select
    'warning' as severity, 'survey_tows' as table_name, file_id, row_number,
    'depth_m' as column_name, format('{:.12g}', depth_m) as value,
    format('{} m is far from the {:.0f} m that is usual {}. Check the depth and the stratum.', value, usual_m, place)
        as message,
    '' as finding_key,
    -- A depth moves a total only where it decides the stratum.
    case when (survey, year, tow) in (select (survey, year, tow) from tows.placements) then 'record' end as extent,
    usual_m / 2 as usual_low, usual_m * 2 as usual_high
from compared
cross join checks.settings
where
    tows >= 4
    -- The quartiles of a normal law lie 1.349 deviations apart.
    and abs(log_depth - quartiles[2]) > greatest(deviations * (quartiles[3] - quartiles[1]) / 1.349, ln(far_factor))
