-- One row per species and set of records that its calibration reads.
-- - group_key: The species, as a list.
select distinct [species] as group_key, table_name, scope
from gear.years
inner join survey.record_inputs as surveyed on surveyed.group_key = [survey, year::varchar, species]
where table_name in ('survey_catches', 'survey_lengths', 'survey_tows', 'survey_truths', 'gears')
