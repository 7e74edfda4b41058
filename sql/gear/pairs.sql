-- One row per species, tow and two gears that fished in it side by side (Vigneau et al. 2001, section 2.4.1).
-- The small gear is the one with the lower given l50_mm, or else the one whose catch is shorter, or younger.
-- - small_gear: The gear of the pair that keeps the smaller animals.
-- - large_gear: The gear of the pair that keeps the larger animals.
-- - small_factor: What brings the small gear's catch to the mean of the two swept areas.
-- - large_factor: What brings the large gear's catch to it.
-- - small_fill: How full the small gear was, as a fraction.
-- - is_same_distance: Whether both went as far; where distances are not given, whether they swept equal areas.
-- - is_counted: Whether both catches were counted.
-- - is_measured: Whether every part of both catches has lengths of its own.
-- - has_local_curve: Whether gears gives either a curve of its own for this stratum.
with catches as (
    select
        survey, year, species, tow, gear,
        count(caught) = count(*) as is_counted,
        count(length_mm) = count(*) as is_measured,
        sum(caught * length_mm) as length_sum, sum(caught) filter (where length_mm is not null) as measured,
        sum(caught * age) as age_sum, sum(caught) filter (where age is not null) as aged
    from gear.classes
    group by all
),

towed as (
    select survey, year, tow, dredge, distance_m, fill_fraction from raw.survey_tows
),

efforts as (
    select
        survey, year, species, tow, gear,
        sum(swept_area_km2) as swept_km2, avg(swept_area_km2) as dredge_km2,
        avg(distance_m) as distance_m, max(fill_fraction) as fill,
        bool_or(curve_stratum is not null) as has_local_curve
    from tows.dredges
    semi join gear.paired_tows using (survey, year, tow)
    inner join towed using (survey, year, tow, dredge)
    where exclusion is null
    group by all
),

sides as (
    select *
    from efforts
    inner join gear.given_curves using (species, gear)
    left join catches using (survey, year, species, tow, gear)
)

select
    survey, year, species, tow, small.gear as small_gear, large.gear as large_gear,
    (1 + large.swept_km2 / small.swept_km2) / 2 as small_factor,
    (1 + small.swept_km2 / large.swept_km2) / 2 as large_factor,
    small.fill as small_fill,
    coalesce(
        abs(small.distance_m - large.distance_m) / nullif(greatest(small.distance_m, large.distance_m), 0),
        abs(small.dredge_km2 - large.dredge_km2) / greatest(small.dredge_km2, large.dredge_km2)
    ) <= distance_tolerance + 1e-9 as is_same_distance,
    coalesce(small.is_counted, true) and coalesce(large.is_counted, true) as is_counted,
    coalesce(small.is_measured, true) and coalesce(large.is_measured, true) as is_measured,
    small.has_local_curve or large.has_local_curve as has_local_curve
from sides as small
inner join sides as large using (survey, year, species, tow)
cross join gear.settings
where small.gear != large.gear
window pair as (partition by species, small.gear, large.gear)
qualify coalesce(
    nullif(small.l50_mm - large.l50_mm, 0),
    nullif(round(
        sum(small.length_sum) over pair / sum(small.measured) over pair
        - sum(large.length_sum) over pair / sum(large.measured) over pair, 6
    ), 0),
    nullif(round(
        sum(small.age_sum) over pair / sum(small.aged) over pair
        - sum(large.age_sum) over pair / sum(large.aged) over pair, 6
    ), 0),
    case when small.gear < large.gear then -1 else 1 end
) < 0
