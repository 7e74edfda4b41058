-- One row per species and set of records that its calibration reads.
-- - group_key: The species, as a list.
select distinct [species] as group_key, table_name, scope
from gear.years
inner join tows.inputs using (survey, year, species)
