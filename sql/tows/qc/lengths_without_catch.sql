-- One row per group whose lengths, in some dredges, have neither a catch row nor a raising factor while its other
-- dredges have catch rows; at the first such length.
with caught as (select survey, year, species, tow, dredge from counted.survey_catches)

select
    'warning' as severity, 'survey_lengths' as table_name, file_id, min(row_number) as row_number,
    'tow' as column_name, arg_min(tow, row_number) as value,
    format(
        '{} tow(s) have lengths of {} and no catch row, so those measured are taken as all. ',
        count(distinct tow),
        species
    )
    || 'Add their rows to survey_catches.' as message
from counted.survey_lengths
semi join counted.survey_catches using (survey, year, species)
semi join raw.survey_tows using (survey, year, tow, dredge)
anti join caught using (survey, year, species, tow, dredge)
where coalesce(raising_factor, subsample_fraction) is null and count > 0
group by survey, year, species, file_id
