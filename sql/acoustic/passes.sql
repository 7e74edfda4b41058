-- One row per pass of the ship through a cell, with the means of its two halves.
-- A new pass is another transect, a return after more than an hour or, with no times, the same position again.
-- - visit: Number of the pass among those of its transect through the cell.
-- - samples: Number of samples.
-- - density: Mean density of the pass, per nmi².
-- - first_samples: Samples before the middle of the pass, along its longer extent.
-- - first_density: X₁, their mean density.
-- - second_density: X₂, the mean density of the others.
with spaced as (
    select
        *,
        dense_rank() over (order by survey, year, series, period, stratum, cell_x, cell_y, transect) as crossing,
        row_number() over (
            partition by survey, year, series, period, transect, x_nmi, y_nmi, time order by density
        ) as repeat
    from acoustic.period_samples
),

timed as (
    select *, time - lag(time) over (partition by crossing order by time) > interval 1 hour as is_return
    from spaced
),

visits as (
    select
        *,
        case
            when time is null then repeat
            else 1 + count(*) filter (where is_return) over (partition by crossing order by time)
        end as visit
    from timed
),

halves as (
    select
        *,
        case
            when max(x_nmi) over pass - min(x_nmi) over pass >= max(y_nmi) over pass - min(y_nmi) over pass
                then x_nmi < (min(x_nmi) over pass + max(x_nmi) over pass) / 2
            else y_nmi < (min(y_nmi) over pass + max(y_nmi) over pass) / 2
        end as is_first
    from visits
    window pass as (partition by crossing, visit)
)

select
    survey, year, series, period, stratum, cell_x, cell_y, transect, visit,
    count(*) as samples,
    avg(halves.density) as density,
    count(*) filter (where is_first) as first_samples,
    avg(halves.density) filter (where is_first) as first_density,
    avg(halves.density) filter (where not is_first) as second_density
from halves
group by survey, year, series, period, stratum, cell_x, cell_y, transect, visit
