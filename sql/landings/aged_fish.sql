-- One row per stock, year, quarter, length and age: the aged fish that make the key, from boxes and from specimens.
-- - quarter: Quarter of the year; NULL for specimens that serve every quarter.
-- - length_mm: Length as recorded, in mm.
-- - is_from_box: Whether the fish were part of the landings sampled.
-- - span_mm: Width of the class that they were recorded in, in mm; 0 where it has none.
-- - aged: Number of fish.
select
    species, stock, year, quarter(date)::integer as quarter, length_type,
    case when length_type = 'total' then length_mm else middle_mm end as length_mm, age, true as is_from_box,
    sum(count) as aged, coalesce(class_width_mm, 0) as span_mm, coalesce(is_plus_group, false) as is_plus_group
from counted.box_fish
inner join landings.box_origins using (port, date, species, box)
where age is not null and count > 0
group by all
union all
select
    species, landed.stock, landed.year, quarter, 'total', length_mm, age, false,
    sum(count), coalesce(class_width_mm, 0), coalesce(is_plus_group, false)
from counted.specimens as specimens
inner join landings.groups as landed using (species)
where
    age is not null and length_mm is not null and count > 0
    and (specimens.stock = landed.stock) is not false and (specimens.year = landed.year) is not false
group by all
