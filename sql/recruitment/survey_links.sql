-- One row per stock that stocktake.toml links to a survey.
-- - stock: Name of the stock.
-- - survey: Name of the survey.
-- - species: Code or name of the species in that survey.
-- - age: Age at which the survey counts a year class, in years.
-- - delay_years: Time Δt from the survey to recruitment, in years.
-- - m_per_year: Mortality M over that time, per year.
-- - individuals_per_unit: Individuals in one unit of the recruits of recruitment_series.
with fields as (
    select
        regexp_extract(name, '(?s)^recruitment\.survey_links\.(.*)\.(\w+)$', 1) as stock,
        regexp_extract(name, '\w+$') as field,
        value
    from meta.settings
    where starts_with(name, 'recruitment.survey_links.')
)

select
    stock,
    max(value) filter (where field = 'survey') as survey,
    coalesce(max(value) filter (where field = 'species'), stock) as species,
    max(value) filter (where field = 'age')::integer as age,
    max(value) filter (where field = 'delay_years')::double as delay_years,
    max(value) filter (where field = 'm_per_year')::double as m_per_year,
    max(value) filter (where field = 'individuals_per_unit')::double as individuals_per_unit
from fields
group by stock
