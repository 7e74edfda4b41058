-- One row per group, stratum, species and length class: N(l) / echo = p(l) / Σ p(l) σ(l).
-- Times the stratum's total in results.acoustic_by_stratum, by any method, these give its numbers and tonnes.
-- - fish_per_m2: Fish for each m² of echo, which is one unit of NASC × nmi².
-- - tonnes_per_m2: Their weight, in tonnes. Each fish measured in the stratum's hauls counts equally in it.
with classes as (
    select
        survey, year, series, stratum, transect, echo_share, species, length_mm,
        sum(length_share) as share,
        sum(length_share * cross_section_m2) as own_echo,
        sum(mixture_share * cross_section_m2) as mixed_echo
    from acoustic.compositions
    group by all
),

converted as (
    select
        *,
        sum(mixed_echo) over of_species / sum(mixed_echo) over of_mixture as species_share,
        echo_share * species_share * share / sum(own_echo) over of_species as fish
    from classes
    window
        of_mixture as (partition by survey, year, series, stratum, transect),
        of_species as (partition by survey, year, series, stratum, transect, species)
),

weights as (
    select
        survey, year, series, stratum, species, length_mm,
        sum(measured * weight_g) / sum(measured) / 1e6 as tonnes_each
    from acoustic.stratum_classes
    group by all
)

select
    survey, year, series, stratum, species, length_mm,
    sum(fish) as fish_per_m2, sum(fish * tonnes_each) as tonnes_per_m2
from converted
inner join weights using (survey, year, series, stratum, species, length_mm)
group by all
