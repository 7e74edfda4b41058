-- One row per unit of a sampling design that was observed: the product of the ratios of its stage and those above.
-- - first_unit: The unit of the first stage that it lies in.
-- - design_weight: How many such units it stands for. A ratio that is unknown is taken as 1.
-- - is_complete: Whether every one of those ratios is known.
-- - is_random: Whether it, and each unit above it, was drawn at random or by census.
-- - is_miscounted: Whether one of those stages declares another number of units than it lists.
with recursive ratios as (
    select * from landings.selection_ratios
    where observed
),

paths as (
    select
        scheme, year, unit, unit as first_unit, species, stock, weight_kg, port, date, box,
        coalesce(selection_ratio, 1) as design_weight, selection_ratio is not null as is_complete,
        is_random, is_miscounted
    from ratios
    where parent is null
    union all
    select
        own.scheme, own.year, own.unit, paths.first_unit, own.species, own.stock, own.weight_kg,
        own.port, own.date, own.box,
        paths.design_weight * coalesce(own.selection_ratio, 1), paths.is_complete and own.selection_ratio is not null,
        paths.is_random and own.is_random, paths.is_miscounted or own.is_miscounted
    from ratios as own
    inner join paths on own.scheme = paths.scheme and own.year = paths.year and own.parent = paths.unit
)

select
    scheme, year, unit, first_unit, species, stock, weight_kg, port, date, box,
    design_weight, is_complete, is_random, is_miscounted
from paths
