-- One row per period, stratum and way of measuring the error's variance that the track allows (section 3.2).
-- Halves of one sample each give (X₁ - X₂)² / 2 for a sample, which is the paper's (X₁ - X₂)² / 4 for their cell.
-- - error_source: repeats (passes through the same cell) or halves (of one pass).
-- - error_variance: Variance of one sample's error, in density².
-- - n: Number of cells that it rests on.
with passes as (
    select
        *,
        sum(samples * density) over cell / sum(samples) over cell as cell_density
    from acoustic.passes
    window cell as (partition by survey, year, series, period, stratum, cell_x, cell_y)
),

cells as (
    select
        survey, year, series, period, stratum, cell_x, cell_y,
        sum(samples * pow(density - cell_density, 2)) as between_passes,
        count(*) - 1 as repeats,
        sum(pow(first_density - second_density, 2) * first_samples * (samples - first_samples) / samples)
            as between_halves,
        count(first_density) as halved
    from passes
    group by all
),

ways as (
    select
        survey, year, series, period, stratum,
        unnest(['repeats', 'halves']) as error_source,
        unnest([between_passes, between_halves]) as squares,
        unnest([repeats, halved]) as contrasts
    from cells
)

select
    survey, year, series, period, stratum, error_source,
    sum(squares) / sum(contrasts) as error_variance, count(*) as n
from ways
where contrasts > 0
group by all
