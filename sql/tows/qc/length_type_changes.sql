-- One row per survey, year, species and file whose kind of length is not that of the species' other surveys or years.
with kinds as (
    select
        survey, year, species, length_type,
        first(length_type) over (partition by species order by length_type != 'total', year, survey) as usual_type
    from tows.length_scales
    where length_type is not null
)

select
    'warning' as severity, 'survey_lengths' as table_name, file_id, min(row_number) as row_number,
    'length_type' as column_name, kinds.length_type as value,
    format('"{}" was measured by {} length in {} {}, ', species, value, survey, year)
    || format('and by {} length elsewhere ', usual_type)
    || '(LenMeasType in DATRAS). One length-weight relation cannot serve both. Convert the lengths to one kind.'
        as message
from counted.survey_lengths
inner join kinds using (survey, year, species)
where kinds.length_type != usual_type
group by survey, year, species, file_id, kinds.length_type, usual_type
