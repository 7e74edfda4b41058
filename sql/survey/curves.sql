-- One row per group, stratum and gear towed there: its width, and its efficiency curve for that species.
-- Each comes from the most specific row that gives one. By a setting, a curve fitted to paired tows takes the place
-- of any but one that is given for that stratum, and of the gear's calibration.
-- The name of a curve with an uncertain calibration goes on with the gear, species and stratum of that one's row.
-- - gear_width_m: Width of the gear, in m.
-- - curve: Names the curve, and so its random draws: given or fitted, then the gear, species and stratum of its row.
-- - curve_stratum: Stratum that the curve is given for; NULL where it is for all.
-- - has_error: Whether the curve is uncertain: it is fitted, or has a standard error.
-- - is_index: Whether the gear's efficiency is unknown, or known only against that of another gear.
-- - maxima_disagree: Whether it is fitted under maxima that the paired tows contradict.
-- - calibration: The gear's catch over that of the reference gear; NULL where it has none.
-- - calibration_cv: Its standard error over itself; NULL where it has none.
-- - failed_fit: Flags of a fit that was wanted and gave no curve.
with towed as (
    select distinct survey, year, stratum, gear from tows.records
    where gear is not null
),

fitted as (
    select species, gear, efficiency_max, slope_per_mm, l50_mm, efficiency_max_se, slope_se, l50_se_mm, flags
    from results.gear_fits
    cross join survey.settings
    where uses_fitted_curves
),

chosen as (
    select *, efficiency_max is not null and listed['stratum'] is null as is_fitted
    from towed
    inner join tows.groups using (survey, year)
    left join tows.given_gears using (survey, year, species, stratum, gear)
    left join fitted using (species, gear)
)

select
    survey, year, species, stratum, gear, gear_width_m,
    case
        when is_fitted then ['fitted', gear, species, '']
        else
            ['given', gear, coalesce(listed['species'], ''), coalesce(listed['stratum'], '')]
            || case when calibrated['se'] > 0 then calibrated['name'] else [] end
    end as curve,
    listed['stratum'] as curve_stratum,
    case when is_fitted then efficiency_max else listed['maximum'] end as efficiency_max,
    case when is_fitted then slope_per_mm else listed['slope'] end as slope_per_mm,
    case when is_fitted then l50_mm else listed['l50'] end as l50_mm,
    case when is_fitted then efficiency_max_se else listed['maximum_se'] end as efficiency_max_se,
    case when is_fitted then slope_se else listed['slope_se'] end as slope_se,
    case when is_fitted then l50_se_mm else listed['l50_se'] end as l50_se_mm,
    is_fitted or coalesce(listed['has_error'] or calibrated['se'] > 0, false) as has_error,
    case
        when is_fitted then list_contains(flags, 'relative_efficiency')
        else listed is null or listed['maximum'] > 1
    end as is_index,
    is_fitted and list_contains(flags, 'maxima_disagree') as maxima_disagree,
    case when not is_fitted and listed['stratum'] is null then flags end as failed_fit,
    case when not is_fitted then calibrated['factor'] end as calibration,
    case when not is_fitted and calibrated['se'] > 0 then calibrated['se'] / calibrated['factor'] end as calibration_cv
from chosen
