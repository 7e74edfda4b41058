-- One row per group, stratum, haul, species and length class: the measured fish that stand for the stratum's.
-- - weight_g: Weight of one fish, in g: the mean of its class in the haul, or else in the stratum's hauls, or else
--   other_weight_g of acoustic.haul_classes.
-- - weight_source: haul, stratum, survey, given_relation, fitted_relation or catch; NULL where there is no weight.
with hauls as (
    select distinct survey, year, series, stratum, tow from acoustic.assignments
),

in_stratum as (
    select
        survey, year, series, stratum, species, key_length_mm, sum(weight_sum_g) / sum(weighed) as stratum_weight_g
    from acoustic.examined_fish
    inner join hauls using (survey, year, tow)
    group by all
)

select
    survey, year, series, stratum, tow, species, length_mm, class_width_mm, key_length_mm, measured, is_raised,
    coalesce(haul_weight_g, stratum_weight_g, other_weight_g) as weight_g,
    case
        when haul_weight_g is not null then 'haul'
        when stratum_weight_g is not null then 'stratum'
        else other_source
    end as weight_source,
    level_error, slope_error
from hauls
inner join acoustic.haul_classes using (survey, year, tow)
semi join acoustic.target_strengths using (survey, year, series, species)
left join in_stratum using (survey, year, series, stratum, species, key_length_mm)
