-- One row per valid haul, species and recorded length: what one fish of that length weighs, by each source.
-- - length_mm: Lower edge of the class, in mm; the length as recorded where classes have no width.
-- - key_length_mm: Lower edge of the key's length class, in mm.
-- - haul_weight_g: Mean weight of the fish of that class that were weighed in this haul, in g.
-- - other_weight_g: That of the whole survey or, where none was weighed, the weight by a length-weight relation, in g.
-- - other_source: Where other_weight_g comes from: survey, given_relation or fitted_relation.
-- - level_error: Relative change in other_weight_g for one standard error of the level of its relation.
-- - slope_error: The same for one standard error of its exponent.
with recorded as (
    select distinct survey, year, species, tow, middle_mm from tows.lengths
    semi join acoustic.hauls using (survey, year, tow)
),

classed as (
    select
        recorded.*, class_width_mm,
        coalesce(
            round(origin_mm + floor((middle_mm - origin_mm) / class_width_mm + 1e-9) * class_width_mm, 9), middle_mm
        ) as length_mm,
        round(origin_mm + floor((length_mm - origin_mm) / key_width_mm + 1e-9) * key_width_mm, 9) as key_length_mm
    from recorded
    inner join acoustic.class_scales using (survey, year, species)
),

in_haul as (
    select survey, year, species, tow, key_length_mm, sum(weight_sum_g) / sum(weighed) as haul_weight_g
    from acoustic.examined_fish
    group by all
),

in_survey as (
    select survey, year, species, key_length_mm, sum(weight_sum_g) / sum(weighed) as survey_weight_g
    from acoustic.examined_fish
    group by all
),

relations as (
    select species, 'given_relation' as source, weight_a, weight_b, weight_cv as centre_cv
    from raw.species
    where weight_a is not null and weight_b is not null
    union all by name
    select species, 'fitted_relation' as source, weight_a, weight_b, centre_cv, centre_mm, b_se
    from weight.usable_relations
    where sample = 'species'
),

chosen as (
    select * from relations
    qualify row_number() over (partition by species order by source = 'fitted_relation') = 1
)

select
    classed.*, haul_weight_g,
    coalesce(survey_weight_g, weight_a * pow(middle_mm, weight_b)) as other_weight_g,
    case when survey_weight_g is not null then 'survey' else source end as other_source,
    case when survey_weight_g is null then centre_cv end as level_error,
    case when survey_weight_g is null and middle_mm > 0 then b_se * ln(middle_mm / centre_mm) end as slope_error
from classed
left join in_haul using (survey, year, species, tow, key_length_mm)
left join in_survey using (survey, year, species, key_length_mm)
left join chosen using (species)
