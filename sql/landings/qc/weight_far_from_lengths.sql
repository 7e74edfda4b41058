-- One row per box whose measured fish weigh under half, or over twice, what their lengths imply. That is by the
-- species' length-weight relation where it has one, and else by the median weight per cubed length of its boxes.
with fish as (
    select
        port, date, species, box,
        sum(count) as measured,
        max(length_type) as length_type,
        sum(count * pow(middle_mm, 3)) as cubed_mm3,
        case when bool_and(length_type = 'total') then sum(count * weight_a * pow(middle_mm, weight_b)) / 1000 end
            as related_kg
    from counted.box_fish
    left join raw.species using (species)
    where length_mm > 0 and count > 0
    group by all
    having count(distinct length_type) = 1
),

boxes as (
    select
        file_id, row_number,
        coalesce(measured_weight_kg, weight_kg * measured / coalesce(nullif(fish_count, 0), measured)) as measured_kg,
        coalesce(
            related_kg, cubed_mm3 * median(measured_kg / cubed_mm3) over (partition by species, length_type)
        ) as implied_kg
    from counted.boxes
    inner join fish using (port, date, species, box)
)

select
    'warning' as severity, 'boxes' as table_name, file_id, row_number,
    'weight_kg' as column_name, format('{:.6g}', measured_kg) as value,
    format('its measured fish weigh {:.3g} kg, but their lengths imply {:.3g} kg. ', measured_kg, implied_kg)
    || 'Check the weights, the count and the unit of the lengths, and that a partly measured box says so.' as message,
    round(log2(nullif(greatest(implied_kg, 0), 0)))::varchar as finding_key,
    'record' as extent, measured_kg / implied_kg as growth
from boxes
where measured_kg > 0 and measured_kg / implied_kg not between 0.5 and 2
