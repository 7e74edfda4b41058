-- One row per discarded catch whose measured fish weigh under a third, or over three times, what their lengths imply.
-- That is by the stock's length-weight relation, or else by the median weight per cubed length of its catches.
with samples as (
    select
        catches.species, stock, catches.file_id, catches.row_number, weight_a,
        coalesce(measured_weight_kg, weight_kg) as measured_kg,
        case when measured_weight_kg is null then 'weight_kg' else 'measured_weight_kg' end as column_name,
        sum(count * pow(length_mm + coalesce(class_width_mm / 2, 0), coalesce(weight_b, 3))) as powered_mm
    from counted.observed_catches as catches
    inner join counted.observed_lengths using (catch_key)
    inner join raw.observed_trips as trips on catches.trip = trips.trip
    left join discards.known_relations on group_key = [catches.species, stock, year(date)::varchar]
    where catches.fraction = 'discarded' and count > 0 and length_mm > 0 and measured_kg > 0
    group by all
),

compared as (
    select
        *,
        powered_mm * coalesce(
            weight_a / 1000, median(measured_kg / powered_mm) over (partition by species, stock, weight_a is null)
        ) as implied_kg
    from samples
)

select
    'warning' as severity, 'observed_catches' as table_name, file_id, row_number, column_name,
    format('{:.6g}', measured_kg) as value,
    format('its measured fish weigh {:.3g} kg, but their lengths imply {:.3g} kg. ', measured_kg, implied_kg)
    || 'Check the units of the weights and lengths, and that a partly measured catch says so.' as message,
    round(log2(nullif(greatest(implied_kg, 0), 0)))::varchar as finding_key,
    'record' as extent, measured_kg / implied_kg as growth
from compared
where measured_kg / implied_kg not between 1 / 3 and 3
