-- One row per table, species and file whose lengths have no class width though they go in steps, while other lengths
-- of the species have one. A relation that is fitted on the middles of classes would then be applied to their edges.
with lengths as (
    select 'survey_lengths' as table_name, species, length_mm, class_width_mm, file_id, row_number
    from counted.survey_lengths
    union all
    select 'specimens', species, length_mm, class_width_mm, file_id, row_number from counted.specimens
    where weight_g is not null
),

sets as (
    select
        table_name, species, file_id, min(row_number) as row_number, count(distinct length_mm) as classes,
        bool_and(length_mm % 5 = 0) as is_in_steps, count(class_width_mm) > 0 as has_widths
    from lengths
    where length_mm > 0
    group by table_name, species, file_id
    qualify bool_or(has_widths) over (partition by species)
)

select
    'warning' as severity, table_name, file_id, row_number, 'class_width_mm' as column_name, null::varchar as value,
    format('is empty, so these lengths of "{}" are taken as exact, while others have classes. ', species)
    || 'If they are the lower edges of classes too, give the width, or weights will be off by several percent.'
        as message
from sets
where not has_widths and is_in_steps and classes >= 3
