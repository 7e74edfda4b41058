-- One row per group whose lengths, in some dredges, have neither a catch row nor a raising factor while its other
-- dredges have catch rows; at the first such length.
with prep_1 as (select survey, year, species, tow, dredge from raw.survey_catches)

select
    'warning' as severity, 'survey_lengths' as table_name, file_id, min(row_number) as row_number,
    'tow' as column_name, arg_min(tow, row_number) as value,
    format(
        '{} tow(s) have lengths of {} and no catch row, so those measured are taken as all. ',
        count(distinct tow),
        species
    )
    || 'Add their rows to survey_catches.' as message
from raw.survey_lengths
semi join raw.survey_catches using (survey, year, species)
semi join raw.survey_tows using (survey, year, tow, dredge)
anti join prep_1 using (survey, year, species, tow, dredge)
where raising_factor is null and count > 0
group by survey, year, species, file_id
