-- One row per port, or survey's gear and file, whose lengths have no class width and go in steps at least twice as wide
-- as those of another for the same species and year. Enough animals are needed, or chance would leave such gaps.
with lengths as (
    select
        'box_fish' as table_name, species, year(date)::varchar as period, 'port ' || port as source,
        length_mm, class_width_mm, count, file_id, row_number
    from counted.box_fish
    where length_type = 'total'
    union all
    select
        'survey_lengths', species, survey || ' ' || year::varchar, coalesce('gear ' || gear, 'this file'),
        length_mm, class_width_mm, count, lengths.file_id, lengths.row_number
    from counted.survey_lengths as lengths
    inner join raw.survey_tows using (survey, year, tow, dredge)
),

classes as (
    select
        table_name, species, period, source, file_id, length_mm, min(row_number) as row_number,
        sum(count) as measured, count(class_width_mm) as with_width,
        length_mm - lag(length_mm) over (partition by table_name, species, period, source, file_id order by length_mm)
            as gap_mm
    from lengths
    where count > 0
    group by table_name, species, period, source, file_id, length_mm
),

steps as (
    select
        table_name, species, period, source, file_id, min(row_number) as row_number, round(min(gap_mm), 6) as step_mm,
        sum(with_width) = 0 and sum(measured) >= 10 * count(*) and bool_and(length_mm % 5 = 0)
        and min(gap_mm) <= 50 as is_coarse,
        min(case when count(*) >= 5 then step_mm end) over (partition by table_name, species, period) as finest_mm
    from classes
    group by table_name, species, period, source, file_id
)

select
    'warning' as severity, table_name, file_id, row_number, 'length_mm' as column_name,
    format('{:.6g}', step_mm) as value,
    format('the lengths of "{}" in {} go in steps of {} mm for {}, ', species, period, value, source)
    || format('and of {:.6g} mm elsewhere. Give class_width_mm, or the two are mixed as if alike.', finest_mm)
        as message
from steps
where is_coarse and step_mm >= 2 * finest_mm
