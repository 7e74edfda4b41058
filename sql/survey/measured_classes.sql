-- One row per dredge, species, age and length measured, raised to the dredge's catch.
-- - raised: Number caught in the class; the number measured where the catch was not counted.
select
    survey, year, species, tow, dredge, measurements.catch_age, is_unmatched, age, length_mm,
    sum(measurements.measured * coalesce(raising_factor, raising_ratio, 1)) as raised
from survey.measurements as measurements
left join survey.raising_ratios as ratios using (survey, year, species, tow, dredge)
where measurements.catch_age is not distinct from ratios.catch_age
group by all
