-- One row per dredge and species whose lengths are not part of any row of its catch, though it has some.
-- A tow with an unlikely age is left to that warning, since the remedy here would be the wrong one.
with misaged as (
    select survey, year, species, tow, dredge from counted.survey_catches
    semi join qc.unlikely_age using (file_id, row_number)
),

lengths as (
    select
        *,
        case
            when is_own_part then 'own part'
            when catch_part is null then 'part'
            when age is null then 'no age'
            else 'age'
        end as lack,
        case when size_category is not null or sex is null then 'size_category' else 'sex' end as part_column
    from counted.survey_lengths
    inner join tows.matched_parts using (survey, year, species, tow, dredge, part)
    where
        count > 0
        and (
            catch_part is null
            or not (has_unsorted_catch or coalesce(list_contains(ages, age) or age > plus_age, false))
        )
)

select
    'warning' as severity, 'survey_lengths' as table_name, file_id, min(row_number) as row_number,
    case when lack like '%part' then min(part_column) else 'age' end as column_name,
    case when lack like '%part' then nullif(min(part), '') else min(age)::varchar end as value,
    case lack
        when 'own part'
            then
                format('the catch of tow "{}" has no row for this part, so these are taken as more animals. ', tow)
                || 'Add its row to survey_catches, or write the part as it is there.'
        when 'part'
            then
                format(
                    'the catch of tow "{}" is in parts, and none has the sex, category and name of these lengths. ', tow
                )
                || 'They serve only for parts with no lengths of their own. Write them as in survey_catches.'
        when 'no age'
            then
                format('is empty, but the catch of tow "{}" is counted by age. ', tow)
                || 'These lengths serve only for ages with no lengths of their own. Add their ages if they are known.'
        else
            format('the catch of tow "{}" has no row for age {}, so those measured are taken as all. ', tow, min(age))
            || 'Add the row to survey_catches, or correct the age.'
    end as message
from lengths
anti join qc.unlikely_age using (file_id, row_number)
anti join misaged using (survey, year, species, tow, dredge)
group by survey, year, species, tow, dredge, lack, case when lack = 'age' then age end, file_id
