-- One row per box, age and length measured, in the classes of the results.
-- A headless fish has the middle of its dorsal or ventral class as its length.
-- - length_mm: Lower bound of the class of total length, or of a recorded class that spans several of those, in mm.
-- - span_mm: Width of such a recorded class, whose fish are spread evenly over it, in mm; 0 for all others.
-- - measured: Number of fish measured.
with fish as (
    select
        port, date, species, box, length_type, age, count, length_mm, middle_mm,
        fish.class_width_mm as recorded_width_mm,
        -- Rounding keeps a length that lies on a bound in the class that starts there.
        round(floor(round(length_mm / settings.class_width_mm, 9)) * settings.class_width_mm, 9) as class_mm,
        length_type = 'total' and length_mm + recorded_width_mm > class_mm + settings.class_width_mm + 1e-6 as is_wide
    from counted.box_fish as fish
    cross join landings.settings as settings
    where count > 0
)

select
    port, date, species, box, length_type, age,
    case when length_type != 'total' then middle_mm when is_wide then fish.length_mm else class_mm end as length_mm,
    case when is_wide then recorded_width_mm else 0 end as span_mm,
    sum(count) as measured
from fish
group by all
