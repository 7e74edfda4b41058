-- One row per dredge and species whose lengths are not part of any row of its catch, though it has some.
with catches as (
    select survey, year, species, tow, dredge, list(age) as ages
    from raw.survey_catches
    group by all
    having bool_and(age is not null)
)

select
    'warning' as severity, 'survey_lengths' as table_name, file_id, min(row_number) as row_number,
    'age' as column_name, age::varchar as value,
    case
        when age is null
            then
                format('is empty, but the catch of tow "{}" is counted by age. ', tow)
                || 'These lengths serve only for ages with no lengths of their own. Add their ages if they are known.'
        else
            format('the catch of tow "{}" has no row for age {}, so those measured are taken as all. ', tow, age)
            || 'Add the row to survey_catches, or correct the age.'
    end as message
from raw.survey_lengths
inner join catches using (survey, year, species, tow, dredge)
where count > 0 and (age is null or not list_contains(ages, age))
group by survey, year, species, tow, dredge, age, file_id
