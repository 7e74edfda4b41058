-- One row per group, file and kind of length that the group does not use, at the first such length.
select
    'warning' as severity, 'survey_lengths' as table_name, file_id, min(row_number) as row_number,
    'length_type' as column_name, lengths.length_type as value,
    format(
        '{:.12g} "{}" were measured by {} length, and others by {}. ', sum(count), species, value, scales.length_type
    )
    || 'They are counted, and take the lengths of the others. Convert their lengths, so that these can be used.'
        as message
from counted.survey_lengths as lengths
inner join tows.length_scales as scales using (survey, year, species)
where lower(lengths.length_type) != scales.length_type and has_other_types
group by survey, year, species, file_id, lengths.length_type, scales.length_type
