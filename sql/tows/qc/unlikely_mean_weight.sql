-- One row per catch whose weight over its count is unlike that of its species, in its own and earlier years. The more
-- of a total rests on a catch, the less unusual it needs to be. Its stratum is the yardstick once it has ten catches.
with weighed as (
    select *, ln(weight_kg / count) as log_kg from tows.catch_shares
    where abundance_share > 0 and biomass_share > 0
),

compared as (
    select
        *,
        count(*) over of_species as catches,
        quantile_cont(log_kg, [0.25, 0.5, 0.75]) over of_species as species_quartiles,
        case
            when count(*) over of_stratum >= 10 then quantile_cont(log_kg, [0.25, 0.5, 0.75]) over of_stratum
            else species_quartiles
        end as quartiles,
        median(ln(count)) over of_species as usual_log_count
    from weighed
    window
        of_species as (partition by survey, species, age order by year),
        of_stratum as (partition by survey, species, age, stratum order by year)
),

judged as (
    select
        *,
        exp(log_kg - quartiles[2]) as ratio,
        -- Young and old animals spread the two sides differently. A quartile lies 0.6745 deviations from the median.
        abs(log_kg - quartiles[2]) / greatest(
            abs(quartiles[case when ratio > 1 then 3 else 1 end] - quartiles[2]) / 0.6745, 0.2
        ) as distance,
        -- Among a few catches the slip itself moves the quartile on its side.
        case
            when catches < 10
                then abs(ln(ratio)) / greatest(least(quartiles[3] - quartiles[2], quartiles[2] - quartiles[1]), 0.2)
        end as calm_distance,
        -- What the total would lose or gain if the weight is wrong, and if the count is wrong.
        greatest(biomass_share * abs(1 / ratio - 1), abundance_share * abs(ratio - 1)) as at_stake,
        -- The count is blamed if its correction would make it more ordinary than it is.
        abs(ln(count * ratio) - usual_log_count) < abs(ln(count) - usual_log_count) - abs(ln(ratio)) / 2
            as is_count_wrong
    from compared
    cross join checks.settings
    where catches >= 4
)

select
    'warning' as severity, 'survey_catches' as table_name, file_id, row_number,
    case when is_count_wrong then 'count' else 'weight_kg' end as column_name,
    format('{:.12g}', case when is_count_wrong then count else weight_kg end) as value,
    format('{:.6g} kg for a count of {:.6g} is {:.3g} kg each. ', weight_kg, count, exp(log_kg))
    || format('About {:.3g} kg is usual. Check the count, the weight and its unit.', exp(quartiles[2])) as message,
    '' as finding_key, 'record' as extent,
    case when is_count_wrong then ratio else 1 / ratio end as growth,
    -- A school of young fish is unusual too, so a value is suggested only for a catch that is far out.
    case when distance >= deviations or calm_distance >= deviations then value::double * growth / 2 end as usual_low,
    value::double * growth * 2 as usual_high
from judged
where
    ratio not between 1 / far_factor and far_factor
    and (
        (at_stake >= material_effect and distance >= 0.4 * deviations)
        -- Animals of the year can be a thousand times lighter than usual, but none are so much heavier.
        or (distance >= deviations and ratio > pow(far_factor, 4))
    )
