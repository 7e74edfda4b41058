-- One row per survey, year, species and file whose catches make no physical sense as a whole, at the first of them.
-- No animal weighs four times as much as a cube of water of its length, and no stock averages half a tonne each.
with measured as (
    select survey, year, species, tow, dredge, sum(count * pow(middle_mm, 3)) / sum(count) as cubed_mm3
    from counted.survey_lengths
    where count > 0 and middle_mm between 1e-3 and 1e6
    group by all
),

years as (
    select
        file_id, species, min(row_number) as row_number, median(weight_kg / count) as usual_kg,
        median(weight_kg / count / cubed_mm3) * 1e6 as cubes_of_water
    from counted.survey_catches
    left join measured using (survey, year, species, tow, dredge)
    where count between 1e-9 and 1e30 and weight_kg between 1e-9 and 1e30
    group by survey, year, species, file_id
    having count(*) >= 5
)

select
    'warning' as severity, 'survey_catches' as table_name, file_id, row_number,
    'weight_kg' as column_name, format('{:.4g}', usual_kg) as value,
    format('one "{}" weighs about {} kg in these catches, which is too much for such an animal. ', species, value)
    || 'Check that weights and lengths are named for their units, such as weight_g and length_cm.' as message
from years
where cubes_of_water > 4 or usual_kg > 500
