-- One row per box, breakdown and cell: the fish measured in it. A cell is one class of one stratum.
-- - cell_id: Number of the cell.
-- - length_type: What was measured: total, dorsal or ventral.
-- - length_mm: Lower bound of the class of total length, or the dorsal or ventral length as recorded, in mm.
-- - age: Age in years, in the breakdown by age; NULL there for the fish of a box with none aged.
-- - month: Month of the sale, in the breakdown by month.
-- - measured: Number of fish measured.
with classed as (
    select
        stratum_id, breakdown, box_id, length_type, length_mm, span_mm,
        case when breakdown = 'age' then age end as age,
        case when breakdown = 'month' then month(date)::integer end as month,
        sum(fish.measured) as measured
    from landings.classed_fish as fish
    inner join landings.sampled_boxes using (port, date, species, box)
    inner join landings.breakdowns using (species, stock)
    where breakdown != 'age' or age is not null or aged is null
    group by all
)

select
    stratum_id, breakdown, box_id, length_type, length_mm, age, month, measured,
    (dense_rank() over (order by breakdown, stratum_id, length_type, length_mm, span_mm, age, month))::integer
        as cell_id,
    span_mm
from classed
