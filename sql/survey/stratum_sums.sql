-- One row per stratum (or pool) with a catch, measure and class: its mean density ȳ = Σ Q y / Σ Q, and the variance
-- of that mean, n / (n - 1) × Σ Q² (y - ȳ)² / (Σ Q)². A tow sweeps too little for a finite-population factor.
-- - n_positive: Number of squares with a catch.
-- - mean_density: ȳ, in individuals or tonnes per km².
-- - sum_of_squares: Σ Q² (y - ȳ)² over all the squares sampled, those with no catch included.
-- - variance_of_mean: Variance of ȳ; NULL with one square.
-- - largest_part: The most that one square adds to ȳ.
with squares as (
    select
        survey, year, species, measure, quantity, breakdown, class, age, length_mm, pool,
        n, size_sum, squared_size_sum, square_size, density, high_beta_density, flags,
        sum(square_size * density) over (partition by survey, year, species, measure, class, pool)
        / size_sum as mean_density
    from survey.square_densities
    inner join survey.pools using (survey, year, species, quantity, stratum)
),

sums as (
    select
        survey, year, species, measure, quantity, breakdown, class, age, length_mm, pool, n, size_sum, mean_density,
        count(*) filter (where density > 0) as n_positive,
        sum(square_size * high_beta_density) / size_sum as high_beta_density,
        max(square_size * density) / size_sum as largest_part,
        sum(pow(square_size * (density - mean_density), 2)) as listed_squares,
        -- Each square with no row is a zero, and adds Q² ȳ².
        case when count(*) < n then max(squared_size_sum) - sum(square_size * square_size) else 0 end as empty_sizes,
        list_distinct(flatten(list(flags) filter (where len(flags) > 0))) as flags
    from squares
    group by survey, year, species, measure, quantity, breakdown, class, age, length_mm, pool, n, size_sum, mean_density
)

select
    survey, year, species, measure, quantity, breakdown, class, age, length_mm, pool,
    n, n_positive, mean_density, high_beta_density,
    listed_squares + empty_sizes * pow(mean_density, 2) as sum_of_squares,
    n / nullif(n - 1, 0) * sum_of_squares / pow(size_sum, 2) as variance_of_mean,
    flags, largest_part
from sums
