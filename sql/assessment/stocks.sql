-- One row per stock that has a catch at age or a published length-cohort analysis, with its row of stocks.
-- A catch at age alone does not ask for an assessment: that takes some biology, an index or a setting.
-- - group_key: The stock as a list.
-- - species: Its species: that of our own catch, or of stocks, or else the stock's own name.
-- - species_count: Number of species that have a stock of this name.
-- - is_only_stock: Whether its species has no other stock.
-- - has_ages: Whether it has a catch at age.
-- - is_assessed_by_age: Whether the models by age are run on it.
-- - is_simulated: Whether assessment_truths has rows for it.
-- - cohort_year: Last year of its length-cohort analysis.
with caught as (
    select stock, bool_or(source != 'own') as is_loaded, true as has_ages from assessment.catches
    group by stock
),

analysed as (
    select stock, max(year) as cohort_year from results.cohort_by_length
    group by stock
),

names as (
    select species, stock from results.catch_by_age
    union
    select species, stock from results.cohort_by_length
    union
    select species, stock from raw.stocks
    where stock is not null
),

found as (
    select
        stock, is_loaded, cohort_year, coalesce(has_ages, false) as has_ages,
        coalesce(min(species), stock) as species, count(species) as species_count
    from caught
    full join analysed using (stock)
    left join names using (stock)
    group by stock, is_loaded, cohort_year, has_ages
),

asked as (
    select stock from raw.biology_at_age
    union
    select stock from raw.indices_at_age
    union
    select stock from raw.assessment_options
    union
    select regexp_extract(name, '(?s)^assessment\.stocks\.(.*)\.cohort_equation$', 1) from meta.settings
),

settings as (
    select count(value) filter (where name = 'assessment.terminal_f') > 0 as has_terminal_f from meta.settings
),

parameters as (
    select
        found.*, m_per_year, maturity_age, linf_mm, k_per_year, t0_years,
        -- A row for a whole species gives its biology to each stock, but no reference point.
        case when coalesce(listed.stock, listed.species) = found.stock then [f_msy, b_lim_t, b_trigger_t] end as agreed
    from found
    left join raw.stocks as listed on found.species = listed.species and (found.stock = listed.stock) is not false
    qualify row_number() over (partition by found.stock order by listed.stock nulls last) = 1
)

select
    stock, [stock] as group_key, species, species_count, has_ages, cohort_year,
    m_per_year, maturity_age, linf_mm, k_per_year, t0_years,
    agreed[1] as f_msy, agreed[2] as b_lim_t, agreed[3] as b_trigger_t,
    not exists (
        select 1 from names
        where names.species = parameters.species and names.stock != parameters.stock
    ) as is_only_stock,
    stock in (select truths.stock from raw.assessment_truths as truths) as is_simulated,
    has_ages and (
        stock in (select asked.stock from asked)
        or coalesce(f_msy, b_lim_t, b_trigger_t) is not null
        or (m_per_year is not null and (is_loaded or linf_mm is null))
        or (has_terminal_f and (is_loaded or m_per_year is not null))
    ) as is_assessed_by_age
from parameters
cross join settings
