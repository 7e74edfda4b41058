-- One row per calibrating pair that was measured, and length caught: what the curves are fitted to.
-- - has_unknown_fill: Whether it is unknown how full the small gear was.
select
    survey, year, species, tow, small_gear, large_gear, length_mm,
    small_fill is null as has_unknown_fill,
    sum(small_caught) as small_caught,
    sum(large_caught) as large_caught
from gear.paired_classes
where is_calibrating and is_measured
group by all
