-- One row per group, index and sampled stratum: its mean catch rate ȳ and the variance of that, as in stratum_sums.
-- - n: Number of squares sampled.
-- - n_positive: Number of squares with a catch.
-- - tows: Number of tows used.
-- - mean_rate: ȳ, in animals or kg per unit of effort.
-- - variance_of_mean: Variance of ȳ; NULL with one square.
-- - stratum_weight: W / Σ W over the sampled strata, where W is the area, or 1 if stratum_weights is "equal".
with squares as (
    select
        survey, year, species, per, quantity, stratum, square,
        count(*) as tows, max(square_size) as size, avg(rate) as rate
    from survey.index_tows
    where rate is not null
    group by all
),

means as (
    select
        survey, year, species, per, quantity, stratum, count(*) as n, count_if(rate > 0) as n_positive,
        sum(tows) as tows, sum(size) as size_sum, sum(size * rate) / size_sum as mean_rate
    from squares
    group by survey, year, species, per, quantity, stratum
),

spreads as (
    select survey, year, species, per, quantity, stratum, sum(pow(size * (rate - mean_rate), 2)) as sum_of_squares
    from squares
    inner join means using (survey, year, species, per, quantity, stratum)
    where mean_rate > 0
    group by all
)

select
    survey, year, species, per, quantity, stratum, n::integer as n, n_positive::integer as n_positive,
    tows::integer as tows, mean_rate, area_km2,
    n / nullif(n - 1, 0) * coalesce(sum_of_squares, 0) / pow(size_sum, 2) as variance_of_mean,
    case when weighs_equally then 1 / count(*) over whole else area_km2 / sum(area_km2) over whole end as stratum_weight
from means
left join spreads using (survey, year, species, per, quantity, stratum)
inner join tows.strata using (survey, year, stratum)
cross join survey.settings
window whole as (partition by survey, year, species, per, quantity)
