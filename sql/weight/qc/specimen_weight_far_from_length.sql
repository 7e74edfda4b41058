-- One row per specimen that weighs under half, or over twice, what its length implies. That is by the species'
-- length-weight relation where it has one, and else by a line through ten or more specimens, less the farthest.
with weighed as (
    select
        species, file_id, row_number, length_mm, middle_mm, weight_g,
        ln(middle_mm) as log_length, ln(weight_g) as log_weight,
        log_weight - 3 * log_length as log_condition
    from counted.specimens
    where middle_mm > 0 and weight_g > 0
),

ordinary as (
    select species, log_length, log_weight
    from weighed
    qualify abs(log_condition - median(log_condition) over (partition by species)) < ln(2)
),

fits as (
    select
        species,
        -- Lengths that hardly differ give no slope.
        case when stddev_samp(log_length) > 0.1 then regr_slope(log_weight, log_length) else 3 end as slope,
        avg(log_length) as mean_log_length, avg(log_weight) as mean_log_weight
    from ordinary
    group by species
    having count(*) >= 10
),

implied as (
    select
        weighed.file_id, weighed.row_number, length_mm, weight_g,
        coalesce(
            weight_a * pow(middle_mm, weight_b), exp(mean_log_weight + slope * (log_length - mean_log_length))
        ) as implied_g
    from weighed
    left join fits using (species)
    left join raw.species using (species)
)

select
    'warning' as severity, 'specimens' as table_name, file_id, row_number,
    'weight_g' as column_name, format('{:.12g}', weight_g) as value,
    format('{} g is far from the {:.4g} g that {:.12g} mm implies. ', value, implied_g, length_mm)
    || 'Check the weight, the length and their units.' as message,
    '' as finding_key, implied_g / 1.3 as usual_low, implied_g * 1.3 as usual_high
from implied
-- Scales at sea read to a gram or two, which is a large share of a small animal.
where weight_g / nullif(implied_g, 0) not between 0.5 and 2 and abs(weight_g - implied_g) > 2
