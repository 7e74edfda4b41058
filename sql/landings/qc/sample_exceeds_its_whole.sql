-- One row per lot with more boxes sampled than sold, or heavier ones by over 2%, and per stratum whose sampled days or
-- trips outweigh its total by as much; each at its first box.
with excessive as (
    select port, date, species, box, level, is_by_count, whole, sampled
    from landings.paths
    where breakdown = 'length' and level in (1, 3) and sampled > whole * case when is_by_count then 1 else 1.02 end
    qualify box_id = min(box_id) over (partition by level, sample_id)
)

select
    'error' as severity, 'boxes' as table_name, file_id, row_number,
    case when is_by_count then 'box' else 'weight_kg' end as column_name, format('{:.12g}', sampled) as value,
    case
        when level = 1
            then
                format(
                    'the days or trips sampled in its stratum weigh {:.6g} kg, of {:.6g} kg landed. ', sampled, whole
                )
        when is_by_count then format('{:.12g} boxes were sampled from its lot, of {:.12g} sold. ', sampled, whole)
        else format('the boxes sampled from its lot weigh {:.6g} kg, of {:.6g} kg sold. ', sampled, whole)
    end
    || case when level = 1 then 'Correct landing_totals or the sales.' else 'Correct the boxes or the sale.' end
        as message
from counted.boxes
inner join excessive using (port, date, species, box)
