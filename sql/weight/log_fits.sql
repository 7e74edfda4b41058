-- One row per sample: least squares of y = ln(weight) on x = ln(length), each row weighted by its count.
-- - n: Number of animals weighed.
-- - records: Number of rows of specimens.
-- - lengths: Number of different lengths.
-- - mean_x: Mean of x.
-- - mean_y: Mean of y.
-- - sxx: Σ count (x - x̄)².
-- - b: The slope, Σ count (x - x̄)(y - ȳ) / sxx.
-- - residual_squares: Σ count (y - ȳ - b (x - x̄))².
-- - shortest_mm: Shortest length weighed, in mm.
-- - longest_mm: Longest length weighed, in mm.
-- - is_simulated: Whether the species has simulated surveys, echoes or landings.
with centred as (
    select
        *,
        sum(count * ln(length_mm)) over in_sample / sum(count) over in_sample as mean_x,
        sum(count * ln(weight_g)) over in_sample / sum(count) over in_sample as mean_y,
        ln(length_mm) - mean_x as dx,
        ln(weight_g) - mean_y as dy
    from weight.specimens
    window in_sample as (partition by species, sample, stock, region)
)

select
    species, sample, stock, region, mean_x, mean_y,
    sum(count) as n,
    count(*) as records,
    count(distinct length_mm) as lengths,
    sum(count * dx * dx) as sxx,
    case when lengths > 1 then sum(count * dx * dy) / sxx end as b,
    greatest(sum(count * dy * dy) - b * b * sxx, 0) as residual_squares,
    min(length_mm) as shortest_mm,
    max(length_mm) as longest_mm,
    species in (
        select towed.species from raw.survey_truths as towed
        union all
        select sounded.series from raw.acoustic_truths as sounded
        union all
        select landed.species from raw.landings_truths as landed
    ) as is_simulated
from centred
group by species, sample, stock, region, mean_x, mean_y
