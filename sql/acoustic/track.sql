-- One row per distinct position of a group: what is projected and placed in acoustic.positions.
-- - listed_stratum: Stratum that the file gives.
-- - time: When the ship was first there, in UTC.
-- - transect: Transect that the file gives.
-- - is_measured: Whether a sample there is on a transect and has a density.
-- - lacks_transect: Whether such a sample has no transect.
select
    survey, year, series, east, north, stratum as listed_stratum,
    min(time) as time,
    min(transect) as transect,
    bool_or(on_transect and density is not null) as is_measured,
    bool_or(on_transect and density is not null and records.transect is null) as lacks_transect
from acoustic.records as records
where east is not null
group by survey, year, series, east, north, stratum
