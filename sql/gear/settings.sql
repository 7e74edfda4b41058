-- One row: the settings of stocktake.toml that the gear's views depend on.
-- - distance_tolerance: How far two gears' distances may differ and be the same, as a share of the longer.
-- - most_fill: Fullest that the small gear may be, as a fraction.
-- - fewest_animals: Fewest animals in the two gears together, for the third filter.
-- - selected_age: Age from which animals are taken as fully selected, in years.
-- - selected_length_mm: Length from which they are, in mm. Where it is set, it is used instead of the age.
select
    max(value) filter (where name = 'gear.distance_tolerance')::double as distance_tolerance,
    max(value) filter (where name = 'gear.most_fill')::double as most_fill,
    max(value) filter (where name = 'gear.fewest_animals')::double as fewest_animals,
    max(value) filter (where name = 'gear.selected_age')::integer as selected_age,
    max(value) filter (where name = 'gear.selected_length_mm')::double as selected_length_mm
from meta.settings
