-- One row per group and set of records of its tows, catches and gears.
-- - table_name: Input table of the records.
-- - scope: Values of that table's scope columns, with '' for an empty one.
select
    survey, year, species,
    unnest(['survey_catches', 'survey_lengths', 'survey_tows', 'survey_truths']) as table_name,
    unnest([group_key, group_key, [survey, year::varchar], group_key]) as scope
from tows.groups
union
select survey, year, species, 'gears', [gear, coalesce(listed_species, ''), coalesce(listed_stratum, '')]
from tows.gear_rows
