-- One row per stratum or transect, haul, species and length class: that haul's part of the length composition p(l).
-- Each haul is turned into proportions, so the size of its catch plays no part.
-- - cross_section_m2: σ = 4π 10^(TS / 10) of one fish at the middle of the class, in m².
-- - mixture_share: The haul's weight, times the class's share of its fish of all the species of the series.
-- - length_share: The same in one step. In two steps, the share is of the haul's fish of this species alone.
with hauls as (
    select
        survey, year, series, species, tow, length_mm,
        4 * pi() * pow(10, (slope * log10(greatest(middle_mm, 0.1) / 10) + intercept_db) / 10) as cross_section_m2,
        caught / sum(caught) over (partition by survey, year, series, tow) as of_mixture,
        caught / sum(caught) over (partition by survey, year, series, tow, species) as of_species
    from acoustic.haul_classes
    inner join acoustic.target_strengths using (survey, year, species)
)

select
    survey, year, series, stratum, transect, echo_share, tow, weight, species, length_mm, cross_section_m2,
    weight * of_mixture as mixture_share,
    weight * case when splits_first then of_species else of_mixture end as length_share
from acoustic.assignments
inner join hauls using (survey, year, series, tow)
cross join acoustic.settings
