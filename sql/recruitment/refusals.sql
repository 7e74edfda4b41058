-- One row per stock and reason why its sources cannot make one series. The survey's results come after the checks.
-- - message: What is wrong, and what to do.
with sourced as (
    select
        stock,
        unnest(['recruits', 'spawning_biomass']) as column_name,
        unnest([recruits, spawning_biomass]) as value,
        unnest([recruits_source, biomass_source]) = 'recruitment_series' as is_given
    from recruitment.series
),

scales as (
    select
        stock, column_name,
        median(value) filter (where is_given) as given,
        median(value) filter (where not is_given) as derived
    from sourced
    group by stock, column_name
),

links as (
    select
        stock, survey, species, age, count(abundance) as years_caught,
        bool_or(list_contains(survey_flags, 'plus_group')) as is_plus_group
    from recruitment.survey_links
    left join recruitment.survey_recruits using (stock)
    semi join recruitment.groups using (stock)
    group by stock, survey, species, age
)

select
    stock,
    printf('%s is about %.3g in recruitment_series, but %.3g from ', column_name, given, derived)
    || case
        when column_name = 'recruits'
            then 'the survey, so their units differ. Set individuals_per_unit for this stock in stocktake.toml.'
        else 'stock_at_age, so their units differ. Give it in the tonne-years of equation 6, or from one table only.'
    end as message
from scales
-- Half way, in logarithms, between equal units and thousands.
where derived > 30 * given or given > 30 * derived
union all
select
    stock,
    format('survey "{}" has no abundance of "{}" at age {} alone. ', survey, species, age)
    || case
        when is_plus_group then 'Raise plus_group under [survey] in stocktake.toml.'
        else 'Estimate the survey first, or correct this stock under [recruitment.survey_links] in stocktake.toml.'
    end
from links
where years_caught = 0 or is_plus_group
