-- One row per sample: where it lies on the plane, its stratum, transect, period and cell, or why it is left out.
-- - x_nmi: Distance east on the group's plane, in nmi.
-- - y_nmi: Distance north on the group's plane, in nmi.
-- - stratum: Stratum that holds the sample; NULL outside them all.
-- - transect: Transect as given, or else as inferred.
-- - period: As given, or else day while the sun's upper edge is seen above the horizon, and night when it is not.
-- - is_inferred: Whether the transect is inferred.
-- - cell_x: Column of the cell, which starts at cell_x × cell_nmi.
-- - cell_y: Row of the cell, which starts at cell_y × cell_nmi.
-- - exclusion: NULL if used; else off_transect, missing_density, samples_outside_strata, no_position or unchecked.
select
    records.* exclude (x_nmi, y_nmi, stratum, transect, period, polygon_unit),
    placed.x_nmi, placed.y_nmi, placed.stratum, records.stratum as listed_stratum, looks_swapped,
    coalesce(records.transect, inferred_transect) as transect,
    records.transect is null as is_inferred,
    coalesce(lower(period), case when sun_height_deg > -0.833 then 'day' when sun_height_deg <= -0.833 then 'night' end)
        as period,
    cell_nmi,
    -- 0.3 / 0.1 is just under 3 in binary, and a sample on an edge belongs to the cell that starts there.
    floor(placed.x_nmi / cell_nmi + 1e-9)::bigint as cell_x,
    floor(placed.y_nmi / cell_nmi + 1e-9)::bigint as cell_y,
    case
        when not on_transect then 'off_transect'
        when density is null then 'missing_density'
        when records.east is null then 'no_position'
        when placed.east is null then 'unchecked'
        when placed.stratum is null then 'samples_outside_strata'
    end as exclusion
from acoustic.records as records
left join acoustic.grids using (survey, year, series)
left join acoustic.positions as placed
    on
        records.survey = placed.survey and records.year = placed.year and records.series = placed.series
        and records.east = placed.east and records.north = placed.north
        and records.stratum is not distinct from placed.listed_stratum
