-- One row per species, and survey and year with paired tows that caught it. A species is calibrated over them all.
select species, survey, year
from tows.groups
semi join gear.paired_tows using (survey, year)
