-- One row per stock and measure of a headless fish: the fit of y = α x^β on logarithms, from specimens
-- (Fifas and Mtimet, equations 48, 50 and 53). A dorsal length gives the total length, and a ventral one the dorsal.
-- - length_type: x: dorsal or ventral.
-- - n: Number of specimens.
-- - mean_log_x: Mean of ln x, with x in mm.
-- - sum_of_squares_x: Σ (ln x - its mean)².
-- - beta: β.
-- - alpha: α, for lengths in mm.
-- - residual_variance: σ², on the scale of logarithms.
with stocks as (
    select distinct species, stock from landings.box_origins
),

pairs as (
    select
        species, stocks.stock, count,
        unnest(['dorsal', 'ventral']) as length_type,
        unnest([dorsal_length_mm, ventral_length_mm]) + coalesce(class_width_mm / 2, 0) as x,
        unnest([length_mm, dorsal_length_mm]) + coalesce(class_width_mm / 2, 0) as y
    from counted.specimens as specimens
    inner join stocks using (species)
    where (specimens.stock = stocks.stock) is not false
),

centred as (
    select
        species, stock, length_type, count, ln(x) as log_x, ln(y) as log_y,
        sum(count * ln(x)) over in_fit / sum(count) over in_fit as mean_log_x,
        sum(count * ln(y)) over in_fit / sum(count) over in_fit as mean_log_y
    from pairs
    where x > 0 and y > 0 and count > 0
    window in_fit as (partition by species, stock, length_type)
),

sums as (
    select
        species, stock, length_type, mean_log_x, mean_log_y,
        sum(count) as n,
        sum(count * pow(log_x - mean_log_x, 2)) as sum_of_squares_x,
        sum(count * pow(log_y - mean_log_y, 2)) as sum_of_squares_y,
        sum(count * (log_x - mean_log_x) * (log_y - mean_log_y)) as sum_of_products
    from centred
    group by all
    having sum(count) > 2 and min(log_x) < max(log_x)
)

select
    species, stock, length_type, n, mean_log_x, sum_of_squares_x,
    sum_of_products / sum_of_squares_x as beta,
    exp(mean_log_y - beta * mean_log_x) as alpha,
    greatest(sum_of_squares_y - beta * sum_of_products, 0) / (n - 2) as residual_variance
from sums
