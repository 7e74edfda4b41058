-- One row per group and species whose echoes it holds. A row that names the survey wins over a row for all surveys.
-- A species of a mixture also holds the echoes of a series that has its own name.
-- - series: Species or behaviour.
-- - listed_scope: The survey, series and species of the row of target_strengths that applies.
-- - home_series: The series whose group publishes the species, where its echoes are in several.
-- - is_mixture: Whether the series holds several species.
with applying as (
    select
        groups.survey, year, groups.series, species, slope, intercept_db,
        [coalesce(listed.survey, ''), coalesce(listed.series, ''), species] as listed_scope
    from acoustic.groups as groups
    inner join raw.target_strengths as listed
        on groups.series in (listed.series, species) and coalesce(listed.survey, groups.survey) = groups.survey
    qualify row_number() over (
        partition by groups.survey, year, groups.series, species
        order by coalesce(listed.series, species) != groups.series, listed.survey nulls last, listed.series nulls last
    ) = 1
)

select
    *,
    arg_min(series, (series != species, series)) over (partition by survey, year, species) as home_series,
    count(*) over (partition by survey, year, series) > 1 as is_mixture
from applying
