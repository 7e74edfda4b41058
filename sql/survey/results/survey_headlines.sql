-- One row per figure that a run and the report lead with: each total, and an index where that has more tows.
-- - measure: That of the total, or abundance_index or biomass_index.
with indices as (
    select indices.*
    from results.survey_index as indices
    inner join results.survey_total as totals using (survey, year, species, measure)
    where indices.n > totals.n and indices.estimate is not null
    qualify row_number() over (partition by survey, year, species, measure order by indices.n desc, per asc) = 1
)

select survey, year, species, measure, estimate, unit, ci_low, ci_high, ci_level, cv, flags from results.survey_total
union all
select survey, year, species, measure || '_index', estimate, unit, ci_low, ci_high, ci_level, cv, flags from indices
