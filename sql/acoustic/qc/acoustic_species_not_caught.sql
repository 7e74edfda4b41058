-- One row per species of a mixture that no haul of its survey measured, at its row of target_strengths.
-- If its name is mistyped, its echo goes to the other species.
with absent as (
    select survey, series, species, listed_scope from acoustic.target_strengths
    anti join counted.survey_lengths using (survey, species)
    semi join raw.survey_lengths as of_survey using (survey)
    where is_mixture
    group by all
)

select
    'warning' as severity, 'target_strengths' as table_name, file_id, row_number,
    'species' as column_name, absent.species as value,
    format('"{}" was measured in no haul of {}, so the other species of "{}" ', value, absent.survey, absent.series)
    || 'take all the echo. Check that it is spelt as in survey_lengths.' as message
from absent
inner join raw.target_strengths as listed
    on listed_scope = [coalesce(listed.survey, ''), coalesce(listed.series, ''), listed.species]
