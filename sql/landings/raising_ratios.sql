-- One row per sample of days, trips, vessels, boxes or fish: the ratio that raises it to what it was drawn from.
-- - symbol: The ratio as the papers write it: N/n or D/d, C/c, M/m or B/b, and a for the fish of a box.
-- - primary_unit: The day or trip that the sample lies in; NULL for a sample of days or trips.
-- - vessel: The vessel that the sample lies in, where the design has vessels.
-- - box: The box, for a sample of fish.
-- - first_box_id: Number of the sample's first box.
select
    species, stock, year, port, quarter, stratum_id, level, stage, sample_id,
    list_extract(
        case when is_by_count then ['N/n', null, 'M/m', 'a'] else ['D/d', 'C/c', 'B/b', 'a'] end, level
    ) as symbol,
    case when level > 1 then primary_unit end as primary_unit,
    case when level > 2 then nullif(vessel_unit, '') end as vessel,
    case when level > 3 then box end as box,
    whole, sampled, n, ratio, box_id as first_box_id
from landings.paths
where breakdown = 'length' and (level != 2 or design in ('weight_by_category', 'weight_by_vessel'))
qualify box_id = min(box_id) over (partition by level, sample_id)
