-- One row per stock, survey, year and age of an index. A year that is loaded takes the place of our own.
-- - source: Where the year comes from: loaded, for indices_at_age, or own, for results.survey_index_by_age.
-- - season: Part of the year that has passed at the survey: as given, or else at the mean date of its tows.
-- - is_plus_group: Whether the age includes all older ones.
-- - own_value: Where a loaded year replaces our own, our index at this age.
-- - flags: Flags of our own estimate.
with dated as (
    select survey, year, least(greatest(avg(date - make_date(year, 1, 1) + 0.5) / 365.25, 0), 1) as tow_season
    from raw.survey_tows
    where date is not null
    group by all
),

own as (
    select stock, survey, species, year, age, estimate as value, coalesce(season, tow_season) as season, flags
    from assessment.surveys
    inner join results.survey_index_by_age using (survey, species, per)
    left join dated using (survey, year)
    where measure = 'abundance' and age is not null
)

select
    stock, survey, year, age, loaded.value, coalesce(links.season, loaded.season) as season,
    coalesce(is_plus_group, false) as is_plus_group, 'loaded' as source, own.value as own_value,
    []::varchar[] as flags
from raw.indices_at_age as loaded
left join assessment.surveys as links using (stock, survey)
left join own using (stock, survey, year, age)
union all
select stock, survey, year, age, value, season, list_contains(flags, 'plus_group'), 'own', null, flags
from own
anti join raw.indices_at_age using (stock, survey, year)
