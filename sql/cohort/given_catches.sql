-- One row per stock, year and class of catch_at_length. The classes of names that are counted together are added.
-- - stock: Name of the stock; the species where none is given.
-- - step_mm: The least distance between two lower bounds of the year, in mm; NULL with one class.
-- - width_mm: Width of the class: as given, or else that step, in mm.
-- - gap_mm: Distance to the lower bound of the next class, in mm.
with classes as (
    select
        species, coalesce(stock, species) as stock, year, length_mm, sum(count) as count,
        case when count(se) = count(*) then sqrt(sum(se * se)) end as se, max(class_width_mm) as given_width_mm
    from counted.catch_at_length
    group by all
),

spaced as (
    select
        *, round(lead(length_mm) over (partition by species, stock, year order by length_mm) - length_mm, 9) as gap_mm
    from classes
)

select
    species, stock, year, length_mm, count, se,
    min(gap_mm) over (partition by species, stock, year) as step_mm,
    coalesce(given_width_mm, step_mm) as width_mm, gap_mm
from spaced
