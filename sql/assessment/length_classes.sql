-- One row per stock and length class of its last length-cohort analysis: what yield per recruit needs of it.
-- - f_per_year: Fishing mortality, per year.
-- - m_per_year: Natural mortality, per year.
-- - mean_abundance: Mean number of fish in the class.
-- - weight_kg: Weight of one of them, in kg.
-- - years_in_class: Years that a fish takes to grow through the class; NULL for the plus group.
-- - mature_share: Share of the time in the class that comes after maturity_age; NULL without it or t0_years.
with classes as (
    select
        stock, year, length_mm, flatten(list(flags)) as flags,
        max(estimate) filter (where measure = 'fishing_mortality') as f_per_year,
        max(estimate) filter (where measure = 'total_mortality') as z_per_year,
        max(estimate) filter (where measure = 'mean_abundance') as mean_abundance,
        max(estimate) filter (where measure = 'biomass') as biomass_t
    from results.cohort_by_length
    group by all
),

aged as (
    select
        stock, year, length_mm, flags, f_per_year, z_per_year, mean_abundance, biomass_t,
        -ln(greatest(1 - length_mm / nullif(linf_mm, 0), 1e-12)) / nullif(k_per_year, 0) as years_grown,
        lead(years_grown) over (partition by stock order by length_mm) - years_grown as years_in_class,
        maturity_age - t0_years - years_grown as years_to_maturity
    from classes
    inner join assessment.stocks using (stock)
    where year = cohort_year
)

select
    stock, year, length_mm, f_per_year, z_per_year - f_per_year as m_per_year, mean_abundance,
    1000 * biomass_t / nullif(mean_abundance, 0) as weight_kg, years_in_class,
    case
        when years_to_maturity <= 0 then 1
        when years_in_class is null then exp(-z_per_year * years_to_maturity)
        when years_to_maturity > 0 then greatest(1 - years_to_maturity / years_in_class, 0)
    end as mature_share,
    list_sort(list_distinct(flags)) as flags
from aged
