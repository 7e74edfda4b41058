-- One row per catch whose lengths span over 2,000 of its narrowest classes, at that class.
select
    'error' as severity, 'catch_at_length' as table_name, file_id, row_number,
    'length_mm' as column_name, format('{:.12g}', listed.length_mm) as value,
    format('this class is {:.6g} mm wide, so the catch would fill over 2,000 classes. ', width_mm)
    || 'Correct its length or its width, or those of the next class.' as message
from (
    select * from cohort.given_catches
    window in_year as (partition by species, stock, year)
    qualify
        row_number() over (in_year order by width_mm, gap_mm, length_mm) = 1
        and max(length_mm) over in_year between min(length_mm) over in_year + 2000 * width_mm and 30000
) as narrowest
inner join counted.catch_at_length as listed
    on
        narrowest.species = listed.species and narrowest.stock = coalesce(listed.stock, listed.species)
        and narrowest.year = listed.year and narrowest.length_mm = listed.length_mm
