-- One row per record that gives the whole length of animals, in any table.
-- - table_name: Input table of the record.
-- - setting: Its survey, or 'at sea' for observers, since other gears catch other lengths; '' for the rest.
select
    'survey_lengths' as table_name, survey as setting, species, year, length_mm, age, count, file_id, row_number
from raw.survey_lengths
where length_mm > 0 and count > 0
union all
select 'box_fish', '', species, year(date), length_mm, age, count, file_id, row_number from raw.box_fish
where length_mm > 0 and count > 0 and length_type = 'total'
union all
select 'observed_lengths', 'at sea', species, year(date), length_mm, age, count, fish.file_id, fish.row_number
from raw.observed_lengths as fish
left join raw.observed_trips using (trip)
where length_mm > 0 and count > 0
union all
select 'specimens', '', species, year, length_mm, age, count, file_id, row_number from raw.specimens
where length_mm > 0 and count > 0
