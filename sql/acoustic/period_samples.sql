-- One row per sample that is used and period that it counts in: all, and day or night where that is known.
-- - period: Samples used: all, day or night.
select
    survey, year, series,
    unnest(case when period in ('day', 'night') then ['all', period] else ['all'] end) as period,
    stratum, transect, is_inferred, time, x_nmi, y_nmi, cell_nmi, cell_x, cell_y, density
from acoustic.samples
where exclusion is null
