-- One row per stock, year and measure of headless fish that specimens give no fit for, at its first fish.
select
    'error' as severity, 'box_fish' as table_name, file_id, min(row_number) as row_number,
    'length_type' as column_name, length_type as value,
    format('a {} length cannot be turned into a total one. Load at least three specimens of {} ', length_type, species)
    || 'with length_mm and dorsal_length_mm'
    || case when length_type = 'ventral' then ', and three with dorsal_ and ventral_length_mm.' else '.' end as message
from (select * replace (middle_mm as length_mm) from counted.box_fish)
inner join landings.box_origins using (port, date, species, box)
inner join landings.reconstructions using (species, stock, length_type, length_mm)
where total_length_mm is null
group by species, stock, year, length_type, file_id
