-- One row per calibrating pair that caught fully selected animals, and can tell them from the others.
select
    survey, year, species, tow, small_gear, large_gear,
    sum(small_caught) filter (where is_selected) as small_caught,
    sum(large_caught) filter (where is_selected) as large_caught
from gear.paired_classes
where is_calibrating
group by all
having bool_or(is_selected) and count(is_selected) = count(*)
