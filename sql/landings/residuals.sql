-- One row per day, trip, vessel or box that adds to the variance, and cell found anywhere in its sample.
-- - number: y, the unit's estimated number in the cell; 0 where it had none.
-- - residual: y - r w, where r = Σ y / Σ w over the sample.
with units as (
    select * from landings.units
    where level < 4 and variance_weight > 0
),

numbers as (
    select breakdown, level, sample_id, unit_id, cell_id, sum(measured * ratio_below) as number
    from landings.box_cells
    inner join landings.paths using (stratum_id, breakdown, box_id)
    semi join units using (breakdown, level, unit_id)
    group by all
),

samples as (
    select breakdown, level, sample_id, cell_id, sum(number) as sample_number
    from numbers
    group by all
)

select
    breakdown, level, unit_id, cluster_id, cell_id,
    coalesce(number, 0) as number,
    coalesce(number, 0) - sample_number / sampled * size as residual,
    variance_weight, noise_factors
from units
inner join samples using (breakdown, level, sample_id)
left join numbers using (breakdown, level, sample_id, unit_id, cell_id)
