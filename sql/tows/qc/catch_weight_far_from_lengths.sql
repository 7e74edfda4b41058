-- One row per counted and weighed catch whose animals weigh under a third of, or over three times, what those
-- measured imply. That is by the species' length-weight relation, or else by the median of five or more catches.
with lengths as (
    select survey, year, tow, dredge, species, middle_mm, measured as count, coalesce(raising_factor, 1) as factor
    from tows.lengths
),

measured as (
    select
        survey, year, tow, dredge, species,
        sum(count * factor) as animals,
        sum(count * factor * pow(middle_mm, 3)) / animals as cubed_mm3,
        sum(count * factor * weight_a * pow(middle_mm, weight_b)) / animals as related_g
    from lengths
    left join raw.species using (species)
    where middle_mm > 0 and count > 0 and factor > 0
    group by survey, year, tow, dredge, species
),

weighed as (
    select
        survey, year, tow, dredge, species,
        sum(weight_kg) as catch_kg, sum(count) as caught, min({ 'file_id': file_id, 'row_number': row_number }) as place
    from counted.survey_catches
    group by survey, year, tow, dredge, species
    having bool_and(weight_kg is not null and count is not null) and catch_kg > 0 and caught > 0
),

implied as (
    select
        place, catch_kg, caught,
        caught * coalesce(
            related_g / 1000,
            case when count(*) over alike >= 5 then cubed_mm3 * median(catch_kg / caught / cubed_mm3) over alike end
        ) as implied_kg
    from weighed
    inner join measured using (survey, year, tow, dredge, species)
    window alike as (partition by survey, species)
)

select
    'warning' as severity, 'survey_catches' as table_name,
    place['file_id'] as file_id, place['row_number'] as row_number,
    'weight_kg' as column_name, format('{:.12g}', catch_kg) as value,
    format('{:.12g} animals weigh {} kg, but their lengths imply {:.4g} kg. ', caught, value, implied_kg)
    || 'Check the weight, the count and the unit of the lengths.' as message,
    -- A change to the lengths matters once it doubles or halves what they imply.
    round(log2(implied_kg))::varchar as finding_key,
    'sample' as extent, implied_kg / catch_kg as growth, implied_kg / 1.5 as usual_low, implied_kg * 1.5 as usual_high
from implied
-- Catches are seldom weighed to better than 0.1 kg.
where implied_kg > 0 and catch_kg / implied_kg not between 1 / 3 and 3 and abs(catch_kg - implied_kg) > 0.1
