-- The latest acoustic estimates that have a target strength, as individuals and, with a mean weight, as tonnes.
-- One fish gives 4π × 10^(TS / 10) m² of NASC × area.
-- - measure: abundance in individuals, or biomass in tonnes.
with factors as (
    select
        *,
        unnest(['abundance', 'biomass']) as measure,
        unnest([1, mean_weight_g / 1e6]) / (4 * pi() * pow(10, target_strength_db / 10)) as factor
    from history.current_acoustic_estimates
)

select
    survey, year, series, period, method, measure, stratum,
    estimate * factor as estimate, case when measure = 'abundance' then 'individuals' else 'tonnes' end as unit,
    se * factor as se, cv, ci_low * factor as ci_low, ci_high * factor as ci_high,
    ci_level, ci_method, n, flags, run_id, area_nmi2, systematic_cv, combined_cv
from factors
where factor is not null
