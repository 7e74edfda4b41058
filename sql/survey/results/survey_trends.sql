-- One row per survey, year, species and measure that a report follows: results.survey_headlines, and a zero for each
-- year in which the survey's tows caught none of a species that it caught in another year.
-- - missing_share: Share of the strata's area that was not sampled, and is not in the estimate.
with years as (
    select
        survey, year, 1 - max(area_covered_share) as missing_share,
        list_filter(flatten(list(flags)), lambda flag: flag = 'simulated')[:1] as flags
    from results.survey_total
    -- Where tows recorded only some species, a species with no record may still have been caught.
    where (survey, year) not in (
        select (survey, year) from raw.survey_tows
        where valid and not all_species
    )
    group by survey, year
),

series as (
    select survey, species, measure, min(unit) as unit, min(ci_level) as ci_level from results.survey_headlines
    where estimate is not null
    group by all
),

shares as (
    select survey, year, species, measure, 1 - area_covered_share as missing_share from results.survey_total
)

select headlines.*, round(missing_share, 9) as missing_share
from results.survey_headlines as headlines
left join shares using (survey, year, species, measure)
union all by name
select
    survey, year, species, measure, 0::double as estimate, unit, ci_level, flags || ['zero_catch'] as flags,
    round(missing_share, 9) as missing_share
from series
inner join years using (survey)
anti join shares using (survey, year, species)
anti join tows.groups using (survey, year, species)
