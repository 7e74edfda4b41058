-- One row per catch of a used dredge, and age and length within it: caught × β / swept area, where β = 1 / efficiency
-- (Vigneau et al. 2001, sections 3.2.2 and 3.4).
-- - efficiency: Share of the animals of this length in the gear's path that it keeps, times its calibration.
-- - individuals_per_km2: Animals on the ground, per km²; NULL where it is unknown.
-- - tonnes_per_km2: Their weight, in tonnes per km²; NULL where it is unknown.
-- - dredge_share: Weight of the dredge in its tow's mean: equal, or when pooled its share of Σ area × efficiency.
-- - is_high_beta: Whether β is above 20: the dredge's own or, when pooled, that of the tow's dredges together.
with classes as (
    select * from survey.weighed_classes
),

-- Every dredge of the tow, since one that caught none of a length still swept its area.
efficiencies as (
    select
        survey, year, species, tow, dredge, middle_mm as class_length_mm, swept_area_km2,
        calibration * efficiency_max * case
            when slope_per_mm is null then 1
            else 1 / (1 + exp(-slope_per_mm * (middle_mm - l50_mm)))
        end as efficiency
    from (select distinct survey, year, species, tow, middle_mm from classes)
    inner join survey.dredges using (survey, year, species, tow)
    where exclusion is null and swept_area_km2 > 0
),

shares as (
    select
        efficiencies.*,
        swept_area_km2 * efficiency as effective_km2,
        case
            when pools_dredges then effective_km2 / sum(effective_km2) over tow_length
            else 1 / count(*) over tow_length
        end as dredge_share,
        case
            when pools_dredges then sum(swept_area_km2) over tow_length / sum(effective_km2) over tow_length
            else 1 / efficiency
        end > 20 as is_high_beta
    from efficiencies
    cross join survey.settings
    window tow_length as (partition by survey, year, species, tow, class_length_mm)
)

select
    survey, year, species, stratum, tow, dredge, catch_age, age, length_mm,
    depends_on_size, lengths_from, share, weight_from, is_exploitable, caught, efficiency, swept_area_km2,
    caught / nullif(effective_km2, 0) as individuals_per_km2,
    caught_kg / 1000 / nullif(effective_km2, 0) as tonnes_per_km2,
    dredge_share, is_high_beta, is_extrapolated, part, catch_sex, sex, middle_mm
from classes
inner join shares using (survey, year, species, tow, dredge)
where middle_mm is not distinct from class_length_mm
