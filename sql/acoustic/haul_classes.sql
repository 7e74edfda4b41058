-- One row per valid haul, species and length class: the fish measured, raised to the haul's catch.
-- A catch that was weighed and not counted is raised by its weight over that of its measured fish.
-- - middle_mm: Middle of the class, in mm. The target strength is taken there.
-- - measured: Number of fish measured.
-- - caught: Number of fish caught.
-- - is_raised: False where the size of the catch is unknown, so that only its measured fish count.
-- - other_weight_g: Weight of one fish where the haul weighed none of its class, in g.
-- - other_source: Where that comes from: survey, given_relation, fitted_relation, or catch for the weight of the catch.
with valid_dredges as (
    select survey, year, tow, dredge from raw.survey_tows
    where valid
),

lengths as (
    select
        measurements.* exclude (length_mm), weights.* exclude (survey, year, species, tow, middle_mm),
        measured * coalesce(haul_weight_g, other_weight_g) as measured_g
    from tows.measurements as measurements
    semi join valid_dredges using (survey, year, tow, dredge)
    inner join acoustic.class_weights as weights using (survey, year, species, tow, middle_mm)
),

raised as (
    select
        lengths.*, weight_kg,
        case
            when bool_and(measured_g is not null and raising_factor is null) over in_catch and weight_kg > 0
                then greatest(1000 * weight_kg / sum(measured_g) over in_catch, 1)
        end as by_weight,
        coalesce(raising_factor, raising_ratio, by_weight) as factor
    from lengths
    left join tows.raising_ratios as ratios
        on
            lengths.survey = ratios.survey and lengths.year = ratios.year and lengths.species = ratios.species
            and lengths.tow = ratios.tow and lengths.dredge = ratios.dredge and lengths.part = ratios.part
            and lengths.catch_age is not distinct from ratios.catch_age and not is_unmatched
    window in_catch as (
        partition by
            lengths.survey, lengths.year, lengths.species, lengths.tow, lengths.dredge, lengths.part,
            lengths.catch_age, is_unmatched
    )
),

-- With no fish weighed and no relation, a catch's weight is shared out as the cube of the length.
weighed as (
    select
        *,
        1000 * nullif(weight_kg, 0) * pow(middle_mm, 3) / sum(measured * factor * pow(middle_mm, 3)) over (
            partition by survey, year, species, tow, dredge, part, catch_age, is_unmatched
        ) as by_catch_g
    from raised
)

select
    survey, year, species, tow, length_mm, class_width_mm, length_mm + coalesce(class_width_mm / 2, 0) as middle_mm,
    key_length_mm, haul_weight_g,
    sum(weighed.measured) as measured,
    sum(weighed.measured * coalesce(factor, 1)) as caught,
    bool_and(factor is not null) as is_raised,
    weighted_avg(coalesce(weighed.other_weight_g, by_catch_g), weighed.measured) as other_weight_g,
    min(coalesce(weighed.other_source, case when by_catch_g is not null then 'catch' end)) as other_source,
    avg(weighed.level_error) as level_error, avg(weighed.slope_error) as slope_error
from weighed
group by survey, year, species, tow, length_mm, class_width_mm, key_length_mm, haul_weight_g
having caught > 0
