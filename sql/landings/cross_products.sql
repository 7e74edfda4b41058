-- One row per stage and pair of cells, the lower number first: the weighted sum of products of their residuals.
-- Summed over stages it is the covariance of the cells' numbers. landings.sums_of_squares gives it with their names.
-- - cell_id_1: Number of the first cell.
-- - cell_id_2: Number of the second cell.
-- - term: The stage's term in the covariance, in individuals squared.
-- - noise_in_1: What the stage's noise adds to the term of days or trips.
-- - noise_in_2: What it adds to the term of vessels.
-- - noise_in_3: What it adds to the term of boxes.
with fish as (
    select breakdown, level, cluster_id, cell_id, measured, n, variance_weight, noise_factors
    from landings.box_cells
    inner join landings.units using (stratum_id, breakdown)
    where level = 4 and unit_id = box_id and variance_weight > 0
),

-- Over the d fish of a box with counts c, the products of residuals add up to diag(c) - c cᵀ / d.
scaled as (
    select breakdown, level, cluster_id, cell_id, sqrt(variance_weight) * residual as value, 0 as own, noise_factors
    from landings.residuals
    union all
    select
        breakdown, level, cluster_id, cell_id, sqrt(variance_weight / n) * measured, variance_weight * measured,
        noise_factors
    from fish
),

-- One integer to join on keeps the many pairs light.
keyed as (
    select
        level, cell_id, value, own,
        noise_factors[1] as factor_1, noise_factors[2] as factor_2, noise_factors[3] as factor_3,
        (cluster_id::bigint * 4 + list_position(['length', 'age', 'month'], breakdown)) * 8 + level as cluster
    from scaled
),

products as (
    select
        one.level, one.cell_id as cell_id_1, other.cell_id as cell_id_2, one.factor_1, one.factor_2, one.factor_3,
        case
            when one.level < 4 then one.value * other.value
            when one.cell_id = other.cell_id then one.own - one.value * other.value
            else -one.value * other.value
        end as product
    from keyed as one
    inner join keyed as other on one.cluster = other.cluster and one.cell_id <= other.cell_id
)

select
    level, cell_id_1, cell_id_2,
    sum(product) as term,
    sum(product * factor_1) as noise_in_1,
    sum(product * factor_2) as noise_in_2,
    sum(product * factor_3) as noise_in_3
from products
group by all
