-- One row per survey and reason for which some of its results are empty. `status` and the report show these.
-- - note: What is empty, for how many groups, and why.
with reasons as (
    select survey, year, species, 'numbers at age' as what, reason from results.survey_ageing
    where ageing = 'none'
    union all
    select survey, year, species, 'total', 'No tow has both a swept area and a catch that was counted or weighed.'
    from results.survey_total
    group by all
    having count(estimate) = 0
)

select
    survey,
    format(
        '{} has no {} for {}{}. {}', survey, what, min(species || ' in ' || year),
        case when count(*) > 1 then format(', nor for {:,} more of its species and years', count(*) - 1) else '' end,
        reason
    ) as note
from reasons
group by survey, what, reason
