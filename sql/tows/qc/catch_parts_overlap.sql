-- One row per catch in parts that may count something twice: a row that looks like the total of the others, or one
-- weight that is repeated on parts of unlike number.
with parts as (
    select
        survey, year, species, tow, dredge, file_id, row_number, count, weight_kg,
        (sex is not null)::integer + (size_category is not null)::integer as detail,
        case when count(sex) over catch > 0 and sex is null then 'sex' else 'size_category' end as column_name,
        count(*) over catch as parts,
        detail < max(detail) over catch as is_general,
        case when count(count) over catch > 1 then sum(count) over catch - count end as other_count,
        case when count(weight_kg) over catch > 1 then sum(weight_kg) over catch - weight_kg end as other_kg,
        min(weight_kg) over catch = max(weight_kg) over catch and count(weight_kg) over catch = parts
        and max(count) over catch > 1.5 * min(count) over catch as has_one_weight,
        row_number() over (catch order by file_id, row_number) as place
    from raw.survey_catches
    window catch as (partition by survey, year, species, tow, dredge, age)
)

select
    case when parts > 2 and (count is null or weight_kg is not null) then 'error' else 'warning' end as severity,
    'survey_catches' as table_name, file_id, row_number, column_name, null::varchar as value,
    'is empty, and the row looks like the total of the other parts of this catch. Each row counts as more animals. '
    || 'If it is their total, remove it and give each part its own count and weight.' as message
from parts
where
    is_general and (count > 0 or weight_kg > 0)
    and (count = other_count) is not false and (abs(weight_kg - other_kg) <= 0.02 * weight_kg) is not false
union all
select
    'warning', 'survey_catches', file_id, row_number, 'weight_kg', format('{:.12g}', weight_kg),
    format('is the same on all {} parts of this catch, and counts on each. ', parts)
    || 'If it is the weight of the whole catch, share it between the parts.'
from parts
-- Scales at sea give one rounded weight to many small catches.
where has_one_weight and parts > 1 and place = 1 and weight_kg > 0.5
