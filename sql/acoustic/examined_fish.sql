-- One row per haul, species, class of the key and age: the specimens that name the survey, and the aged rows of
-- survey_lengths. They are a part of the measured fish, and add none.
-- - age: Age in years, up to the plus group; NULL for fish that were only weighed.
-- - key_length_mm: Lower edge of the key's length class, in mm.
-- - fish: Number of fish. Where a catch was sorted by age, they are weighted by the raising of their part.
-- - weighed: Number of them that have a weight.
-- - weight_sum_g: Sum of those weights, in g.
with raised as (
    select survey, year, species, tow, middle_mm, age, raised, sum(raised) over in_haul as caught
    from tows.measured_classes
    semi join acoustic.class_scales using (survey, year, species)
    window in_haul as (partition by survey, year, species, tow)
),

measured as (
    select survey, year, species, tow, sum(measured) as measured from tows.measurements
    semi join acoustic.class_scales using (survey, year, species)
    group by all
),

examined as (
    select survey, year, species, tow, middle_mm, age, count, weight_g
    from counted.specimens
    where count > 0 and middle_mm > 0 and (age is not null or weight_g > 0)
    union all by name
    select survey, year, species, tow, middle_mm, age, raised * measured / caught as count
    from raised
    inner join measured using (survey, year, species, tow)
    where age is not null and raised > 0
)

select
    survey, year, species, tow, plus_group,
    round(origin_mm + floor((middle_mm - origin_mm) / key_width_mm + 1e-9) * key_width_mm, 9) as key_length_mm,
    case when age is not null then least(age, plus_group) end as age,
    sum(count) as fish,
    sum(count) filter (where weight_g > 0) as weighed,
    sum(count * weight_g) filter (where weight_g > 0) as weight_sum_g
from examined
inner join acoustic.class_scales using (survey, year, species)
left join survey.plus_groups using (survey, year, species)
group by all
