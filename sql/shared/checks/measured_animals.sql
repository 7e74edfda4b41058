-- One row per record that gives the whole length of animals, in any table.
-- - table_name: Input table of the record.
-- - setting: Its survey, since another gear catches other lengths; '' for auctions and specimens.
select
    'survey_lengths' as table_name, survey as setting, species, year, length_mm, age, count, file_id, row_number
from raw.survey_lengths
where length_mm > 0 and count > 0
union all
select 'box_fish', '', species, year(date), length_mm, age, count, file_id, row_number from raw.box_fish
where length_mm > 0 and count > 0 and length_type = 'total'
union all
select 'specimens', '', species, year, length_mm, age, count, file_id, row_number from raw.specimens
where length_mm > 0 and count > 0
