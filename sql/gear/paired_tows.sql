-- One row per tow in which different gears fished side by side.
select survey, year, tow
from raw.survey_tows
where valid
group by all
having count(distinct gear) > 1
