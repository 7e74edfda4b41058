-- One row per tow and polygon that holds it: a line due north crosses an odd number of edges.
-- A tow on a border belongs to the polygon east or north of it.
-- - listed_year: Year of the polygon's row of survey_strata; NULL where it is for all years.
with edges as (
    select
        survey, year as listed_year, stratum, part,
        least(lon_from, lon_to) + turn as west, greatest(lon_from, lon_to) + turn as east, lon_from + turn as origin,
        lat_from, (lat_to - lat_from) / (lon_to - lon_from) as slope
    from tows.stratum_edges
    cross join (values (-360), (0), (360)) as turns (turn)
    where lon_from != lon_to and west < 180 and east > -180
),

-- Joining by whole degrees first spares the comparison of every tow with every edge.
strips as (
    select *, unnest(generate_series(floor(west)::integer, floor(east)::integer)) as strip from edges
)

select survey, year, tow, is_named, listed_year, stratum, part
from (select *, floor(lon)::integer as strip from tows.located_tows)
inner join strips using (survey, strip)
where lon >= west and lon < east and lat_from + slope * (lon - origin) > lat
group by all
having count(*) % 2 = 1
