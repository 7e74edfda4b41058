-- One row per species, paired tow, gear, age and length caught. Lengths and ages that other tows lent do not count.
-- - length_mm: Middle of the length class, in mm.
-- - caught: Number of animals caught; NULL where the catch was not counted.
with gears as (
    select survey, year, tow, dredge, gear from raw.survey_tows
)

select
    survey, year, species, tow, gear,
    case when lengths_from in ('own', 'dredge') then age else catch_age end as age,
    case when lengths_from in ('own', 'dredge') then length_mm + coalesce(class_width_mm / 2, 0) end as length_mm,
    case when count(catch_count) = count(*) then sum(catch_count * share) end as caught
from tows.catch_classes
semi join gear.paired_tows using (survey, year, tow)
inner join gears using (survey, year, tow, dredge)
left join tows.length_scales using (survey, year, species)
group by all
