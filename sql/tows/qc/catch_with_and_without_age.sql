-- One row per catch with no age, beside others of the same dredge and species that have one: it may be their total.
with dredges as (
    select
        file_id, row_number, age, count, weight_kg,
        count(age) over dredge_catch as aged_rows,
        sum(count) filter (where age is not null) over dredge_catch as aged_count
    from counted.survey_catches
    window dredge_catch as (partition by survey, year, species, tow, dredge, part)
)

select
    case when count is null or (count = aged_count and aged_rows > 1) then 'error' else 'warning' end as severity,
    'survey_catches' as table_name, file_id, row_number, 'age' as column_name, null::varchar as value,
    'is empty, but other rows of this catch have an age. A row with no age counts as more animals, not as their total. '
    || 'If it is their total, remove it; if not, make sure that it has its own count.' as message
from dredges
where age is null and aged_rows > 0 and (count > 0 or weight_kg > 0)
