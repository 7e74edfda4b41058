-- One row per counted pair, age and length caught: the two gears' catches side by side, at equal swept areas.
-- - small_caught: Number caught by the small gear.
-- - large_caught: Number caught by the large gear.
-- - is_selected: Whether the class is taken as fully selected by both gears; NULL where that is unknown.
-- - is_calibrating: Whether the pair passes the first two filters, and has no curve of its own for its stratum.
select
    survey, year, species, tow, small_gear, large_gear, small_fill, is_same_distance, is_measured, age, length_mm,
    case when selected_length_mm is null then age >= selected_age else length_mm >= selected_length_mm end
        as is_selected,
    is_same_distance and coalesce(small_fill <= most_fill, true) and not has_local_curve as is_calibrating,
    sum(case when gear = small_gear then caught * small_factor else 0 end) as small_caught,
    sum(case when gear = large_gear then caught * large_factor else 0 end) as large_caught
from gear.pairs
inner join gear.classes using (survey, year, species, tow)
cross join gear.settings
where is_counted and gear in (small_gear, large_gear)
group by all
