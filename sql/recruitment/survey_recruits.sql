-- One row per linked stock and year of its survey: recruits from the abundance at age, R = N exp(-M Δt) (equation 2).
-- - year: Year of birth of the year class.
-- - survey_year: Year of the survey that counted it.
-- - abundance: The survey's estimate at the linked age, in individuals; NULL where that age was not caught.
-- - recruits: Recruits, in the unit of recruitment_series; NULL where the survey found none, or pooled older ages.
-- - survey_flags: Flags of the survey's estimate.
with aged as (
    select distinct survey, species, year, true as is_aged from results.survey_by_age
),

surveyed as (
    select
        links.stock, links.age, links.delay_years, links.m_per_year, links.individuals_per_unit,
        totals.survey, totals.species, totals.year
    from recruitment.survey_links as links
    inner join results.survey_total as totals using (survey, species)
    left join aged using (survey, species, year)
    -- A survey whose catch is not aged yet has not looked for the year class.
    where totals.measure = 'abundance' and (is_aged or totals.estimate = 0)
),

counted as (
    select survey, species, year, age, estimate as abundance, flags as survey_flags
    from results.survey_by_age
    where measure = 'abundance'
)

select
    stock, year - age as year, year as survey_year, abundance,
    case
        when abundance > 0 and not list_contains(survey_flags, 'plus_group')
            then abundance * exp(-m_per_year * delay_years) / individuals_per_unit
    end as recruits,
    survey_flags
from surveyed
left join counted using (survey, species, year, age)
