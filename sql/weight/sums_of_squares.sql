-- One row per region, length and age of the aged specimens: their part in the analysis of variance of weight
-- (Vigneau et al. 2001, section 2.5.1). Lengths as recorded, and ages, are its two factors.
-- - n: Number of animals weighed.
-- - records: Number of rows of specimens.
-- - total_squares: Σ count (weight - mean weight of the region)², in g².
-- - length_squares: Σ count (mean weight at that length - mean weight of the region)², in g².
-- - length_residuals_g: Σ count (weight - mean weight at that length), in g: what age is left to explain.
with centred as (
    select
        *,
        sum(count * weight_g) over in_region / sum(count) over in_region as mean_g,
        sum(count * weight_g) over at_length / sum(count) over at_length as length_mean_g
    from weight.specimens
    where sample = 'region' and age is not null
    window in_region as (partition by species, region), at_length as (partition by species, region, length_mm)
)

select
    species, region, length_mm, age,
    sum(count) as n,
    count(*) as records,
    sum(count * pow(weight_g - mean_g, 2)) as total_squares,
    sum(count * pow(length_mean_g - mean_g, 2)) as length_squares,
    sum(count * (weight_g - length_mean_g)) as length_residuals_g
from centred
group by all
