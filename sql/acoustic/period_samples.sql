-- One row per sample that is used and period that it counts in: all, and day or night where that is known.
-- - period: Samples used: all, day or night.
-- - has_unequal_lengths: Whether the group's intervals differ in length.
-- - weight: Length of the interval over the group's median, shared between the samples of one place and time.
-- A sample that is listed twice is used once.
with distinct_samples as (
    select * from acoustic.samples
    where exclusion is null
    qualify row_number() over (
        partition by survey, year, series, east, north, time, transect, density order by distance_nmi, period, stratum
    ) = 1
),

used as (
    select
        *,
        median(nullif(distance_nmi, 0)) over in_group as usual_nmi,
        coalesce(max(distance_nmi) over in_group > min(distance_nmi) over in_group, false) as has_unequal_lengths,
        count(*) over (partition by survey, year, series, east, north, time, transect) as copies
    from distinct_samples
    window in_group as (partition by survey, year, series)
)

select
    survey, year, series,
    unnest(case when period in ('day', 'night') then ['all', period] else ['all'] end) as period,
    stratum, transect, is_inferred, time, x_nmi, y_nmi, cell_nmi, cell_x, cell_y, density, has_unequal_lengths,
    -- An interval of no length keeps a trace of weight, so that a cell or a transect of such intervals has a mean.
    greatest(coalesce(distance_nmi / usual_nmi, 1), 1e-9) / copies as weight
from used
