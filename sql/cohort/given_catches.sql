-- One row per stock, year and class of catch_at_length.
-- - stock: Name of the stock; the species where none is given.
-- - step_mm: Width of the year's classes: the least distance between two lower bounds, in mm; NULL with one class.
with classes as (
    select
        species, coalesce(stock, species) as stock, year, length_mm, count, se,
        length_mm - lag(length_mm) over (partition by species, coalesce(stock, species), year order by length_mm) as gap
    from raw.catch_at_length
)

select
    species, stock, year, length_mm, count, se,
    round(min(gap) over (partition by species, stock, year), 9) as step_mm
from classes
