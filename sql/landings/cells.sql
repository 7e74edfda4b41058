-- One row per stratum, breakdown and cell: the number landed, Y = R Σ y at every stage.
-- - number: Number of fish landed.
select
    species, stock, year, port, quarter, stratum_id, breakdown, cell_id, length_type, length_mm, age, month,
    sum(measured * ratio * ratio_below) as number, span_mm
from landings.box_cells
inner join landings.paths using (stratum_id, breakdown, box_id)
where level = 1
group by all
