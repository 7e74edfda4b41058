-- One row per stock and year class: what the models are fitted to. A value in recruitment_series comes first.
-- - year: Year of birth of the year class.
-- - recruits: Recruits, as given or from the linked survey.
-- - spawning_biomass: Spawning biomass, as given or from stock_at_age.
-- - first_winter_effort: Fishing effort in the year class's first winter: lag 0.
-- - second_winter_effort: Fishing effort in its second winter: lag 1.
-- - recruits_source: recruitment_series or survey; NULL for a year class that has not recruited.
-- - biomass_source: recruitment_series or stock_at_age; NULL where the biomass is unknown.
-- - flags: Reasons for caution, explained in meta.flags.
with joined as (
    select
        stock, year,
        coalesce(given.recruits, surveyed.recruits) as recruits,
        coalesce(given.spawning_biomass, spawners.spawning_biomass) as spawning_biomass,
        given.effort as first_winter_effort,
        case
            when given.recruits is not null then 'recruitment_series'
            when surveyed.survey_year is not null then 'survey'
        end as recruits_source,
        case
            when given.spawning_biomass is not null then 'recruitment_series'
            when spawners.spawning_biomass is not null then 'stock_at_age'
        end as biomass_source,
        spawners.lacks_ages, surveyed.survey_flags
    from raw.recruitment_series as given
    full join recruitment.spawning_biomass as spawners using (stock, year)
    full join recruitment.survey_recruits as surveyed using (stock, year)
),

later as (
    select stock, year::bigint - 1 as year, effort as second_winter_effort from raw.recruitment_series
)

select
    stock, joined.year, recruits, spawning_biomass, first_winter_effort, second_winter_effort,
    recruits_source, biomass_source,
    list_sort(list_distinct([
        case when recruits_source = 'survey' and recruits is null then 'no_survey_recruits' end,
        case when recruits_source = 'survey' and recruits is not null then 'survey_recruits' end,
        case when recruits_source = 'survey' and list_contains(survey_flags, 'index') then 'index' end,
        case
            when recruits_source = 'survey' and list_has_any(survey_flags, ['unsampled_stratum', 'unknown_age'])
                then 'incomplete_survey'
        end,
        case
            when recruits_source = 'survey' and list_contains(survey_flags, 'simulated') then 'simulated'
            when stock in (select truths.stock from raw.recruitment_truths as truths) then 'simulated'
        end,
        case when biomass_source = 'stock_at_age' and lacks_ages then 'missing_ages' end,
        case
            when count(distinct recruits_source) filter (where recruits is not null) over whole > 1 then 'mixed_sources'
            when count(distinct biomass_source) over whole > 1 then 'mixed_sources'
        end
    ])) as flags
from joined
left join later using (stock, year)
semi join recruitment.groups using (stock)
window whole as (partition by stock)
