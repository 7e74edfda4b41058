-- One row per dredge, species, part, age and length measured, raised to the dredge's catch.
-- - raised: Number caught in the class; the number measured where the catch was not counted.
select
    lengths.survey, lengths.year, lengths.species, lengths.tow, lengths.dredge, lengths.catch_age,
    is_unmatched, age, length_mm,
    sum(lengths.measured * coalesce(raising_factor, raising_ratio, 1)) as raised,
    lengths.part, coalesce(ratios.sex, lengths.sex) as sex, middle_mm, is_long_enough
from tows.measurements as lengths
left join tows.raising_ratios as ratios
    on
        lengths.survey = ratios.survey and lengths.year = ratios.year and lengths.species = ratios.species
        and lengths.tow = ratios.tow and lengths.dredge = ratios.dredge and lengths.part = ratios.part
        and lengths.catch_age is not distinct from ratios.catch_age and not is_unmatched
group by all
