-- One row per value in stocks that cannot go with another of its row.
with faults as (
    select
        file_id, row_number,
        unnest([
            case
                when terminal_length_mm >= linf_mm
                    then ['terminal_length_mm', format('is not below L∞ ({:.6g} mm). Lower it.', linf_mm)]
            end,
            case
                when terminal_exploitation is not null and terminal_f is not null
                    then ['terminal_f', 'is given, and so is terminal_exploitation. Keep one of them.']
            end,
            case
                when weight_a is not null and weight_b is null
                    then ['weight_b', 'is empty, but weight_a is given. Give both, or neither.']
            end
        ]) as fault
    from raw.stocks
)

select
    'error' as severity, 'stocks' as table_name, file_id, row_number,
    fault[1] as column_name, null::varchar as value, fault[2] as message
from faults
where fault is not null
