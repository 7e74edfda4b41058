-- One row per tow, sex, length and age of the fish that make a group's key: the specimens that name its survey and
-- year, and the aged rows of survey_lengths. They are a part of the measured animals, and add none.
-- - age: Age in years, up to the plus group.
-- - key_length_mm: Lower edge of the key's length class, in mm.
-- - aged: Number of fish.
-- - raised: What they count for beside the other aged fish of their tow, where a catch was subsampled by age or part.
-- - length_sum_mm: Sum of their lengths, in mm.
-- - weighed: Number of them that have a weight.
-- - weight_sum_g: Sum of those weights, in g.
-- - staged: Number of them whose maturity is known.
-- - mature: Number of them that are mature.
with ratios as (
    select survey, year, species, tow, dredge, part, catch_age, raising_ratio from tows.raising_ratios
    semi join survey.key_scales using (survey, year, species)
),

fish as (
    select survey, year, species, tow, sex, middle_mm, age, count, count as raised, weight_g, is_mature
    from counted.specimens
    where count > 0 and middle_mm > 0 and age is not null
    union all by name
    select
        lengths.survey, lengths.year, lengths.species, lengths.tow, sex, middle_mm, age, measured as count,
        measured * coalesce(raising_factor, raising_ratio, 1) as raised
    from tows.measurements as lengths
    left join ratios
        on
            lengths.survey = ratios.survey and lengths.year = ratios.year and lengths.species = ratios.species
            and lengths.tow = ratios.tow and lengths.dredge = ratios.dredge and lengths.part = ratios.part
            and lengths.catch_age is not distinct from ratios.catch_age
    where age is not null
),

towed as (
    select survey, year, tow, min(stratum) as stratum, min(region) as region from tows.records
    inner join tows.strata using (survey, year, stratum)
    group by survey, year, tow
)

select
    survey, year, species, tow, stratum, region, sex, least(age, plus_group) as age,
    round(origin_mm + floor((middle_mm - origin_mm) / key_width_mm + 1e-9) * key_width_mm, 9) as key_length_mm,
    sum(count) as aged, sum(raised) as raised, sum(count * middle_mm) as length_sum_mm,
    sum(count * (weight_g is not null)::integer) as weighed, sum(count * coalesce(weight_g, 0)) as weight_sum_g,
    sum(count * (is_mature is not null)::integer) as staged, sum(count * (is_mature is true)::integer) as mature
from fish
inner join survey.key_scales using (survey, year, species)
inner join survey.plus_groups using (survey, year, species)
left join towed using (survey, year, tow)
group by all
