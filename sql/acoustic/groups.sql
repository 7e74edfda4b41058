-- One row per survey, year and series with samples: what is computed, or held back, as one.
-- - group_key: Survey, year and series as one list.
-- - is_geographic: Whether the positions are in lat and lon, rather than in x and y.
select
    survey, year, series, [survey, year::varchar, series] as group_key,
    count(lat + lon) >= count(x_nmi + y_nmi) as is_geographic,
    min(polygon_unit) as polygon_unit
from acoustic.intervals
group by survey, year, series
