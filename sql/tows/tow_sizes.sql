-- One row per dredge or net: what stands in for a distance or a width that it lacks, if missing_swept_area says so.
-- A distance is the duration at the median speed of the gear in that survey and year, or else of all its gears.
-- A width is the median of the same gear only, since gears differ several times over.
-- - usual_distance_m: The distance that stands in, in m; NULL where there is none, or the rule is off.
-- - usual_width_m: The width that stands in, in m; NULL where there is none, or the rule is off.
with measured as (
    select
        survey, year, tow, dredge, gear, duration_min,
        case when valid and distance_m > 0 and duration_min > 0 then distance_m / duration_min end as m_per_min,
        case when valid and width_m > 0 then width_m end as known_width_m
    from raw.survey_tows
    cross join tows.settings
    where fills_swept_areas
)

select
    survey, year, tow, dredge,
    case
        when duration_min > 0 then duration_min * coalesce(
            median(m_per_min) over (partition by survey, year, gear), median(m_per_min) over (partition by survey, year)
        )
    end as usual_distance_m,
    median(known_width_m) over (partition by survey, year, gear) as usual_width_m
from measured
