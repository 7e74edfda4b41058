-- One row per sale whose weight for each box is far from that of its port and category. Also one per sale or quarter's
-- total that is material, and far above all others of its port and category in its own and earlier years.
with by_box as (
    select
        species, port, category, median(weight_kg / boxes) as usual_box_kg,
        1.4826 * mad(ln(weight_kg / boxes)) as log_spread
    from landings.weight_shares
    where boxes between 1e-9 and 1e15
    group by all
    having count(*) >= 4
),

years as (
    select
        table_name, species, stock, port, category, year, count(*) as lots, max(weight_kg, 2) as largest_kg,
        median(weight_kg) as usual_kg
    from landings.weight_shares
    group by all
),

histories as (
    select
        * exclude (lots, largest_kg),
        sum(lots) over (alike order by year) as lots,
        greatest(
            largest_kg[2],
            max(largest_kg[1]) over (alike order by year rows between unbounded preceding and 1 preceding)
        ) as next_kg
    from years
    window alike as (partition by table_name, species, stock, port, category)
),

compared as (
    select
        lots.table_name, file_id, row_number, weight_kg, boxes, usual_box_kg, usual_kg, next_kg,
        case when boxes between 1e-9 and 1e15 then usual_box_kg * boxes / weight_kg end as by_boxes,
        -- The last box of a lot may be almost empty.
        greatest(-ln(by_boxes), ln(by_boxes * greatest(1 - 1 / boxes, 0.01)))
        > greatest(deviations * log_spread, ln(far_factor)) and log_spread is not null as is_odd_for_boxes,
        histories.lots >= 4 and share >= material_effect and weight_kg > far_factor * next_kg as is_odd_for_port
    from landings.weight_shares as lots
    inner join histories
        on
            lots.table_name = histories.table_name and lots.species = histories.species
            and lots.stock = histories.stock and lots.year = histories.year and lots.port = histories.port
            and lots.category is not distinct from histories.category
    left join by_box
        on
            lots.species = by_box.species and lots.port = by_box.port
            and lots.category is not distinct from by_box.category
    cross join checks.settings
)

select
    'warning' as severity, table_name, file_id, row_number,
    'weight_kg' as column_name, format('{:.12g}', weight_kg) as value,
    case
        when is_odd_for_boxes
            then
                format('{} kg in {:.12g} boxes is {:,.1f} kg a box, ', value, boxes, weight_kg / boxes)
                || format('against {:,.1f} kg in the other lots. ', usual_box_kg)
                || 'Check the weight, its unit and the boxes.'
        else
            format('{} kg is {:.0f} times the largest other weight ', value, weight_kg / next_kg)
            || 'of this port and category. Check it and its unit, or accept it if it is real.'
    end as message,
    '' as finding_key, 'record' as extent, case when is_odd_for_boxes then by_boxes end as growth,
    case when is_odd_for_boxes then weight_kg * by_boxes / 1.5 when by_boxes is null then usual_kg / 2 end as usual_low,
    case when is_odd_for_boxes then weight_kg * by_boxes * 1.5 else next_kg end as usual_high
from compared
where is_odd_for_boxes or is_odd_for_port
