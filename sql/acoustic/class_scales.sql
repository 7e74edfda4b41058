-- One row per survey, year and species that has a target strength and lengths: its length classes.
-- - class_width_mm: Width of a class, in mm: the setting's, or the widest recorded. It is NULL for exact lengths.
-- - origin_mm: A lower edge of those classes, in mm.
-- - key_width_mm: Width of the classes in which fish share their ages and weights, in mm.
with classed as (
    select
        survey, year, species, coalesce(origin_mm, 0) as origin_mm,
        -- A recorded class cannot be split, so the setting is rounded up to a whole number of them.
        coalesce(
            ceil(chosen_width_mm / recorded.class_width_mm - 1e-9) * recorded.class_width_mm,
            chosen_width_mm, recorded.class_width_mm
        ) as class_width_mm
    from tows.length_scales as recorded
    semi join acoustic.target_strengths using (survey, year, species)
    cross join acoustic.settings
)

select classed.*, coalesce(greatest(class_width_mm, keyed.key_width_mm), 10) as key_width_mm
from classed
left join survey.key_scales as keyed using (survey, year, species)
