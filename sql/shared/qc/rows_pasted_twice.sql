-- One row per block of rows that repeats an earlier block of its file, at its first row. Rows of one animal each repeat
-- by chance, so a block needs twelve rows, or four that stand nowhere else in the file.
with contents as (
    select
        'survey_lengths' as table_name, file_id, row_number,
        hash(survey, year, tow, dredge, species, length_mm, age, sex, size_category, count) as content
    from raw.survey_lengths
    union all
    select 'box_fish', file_id, row_number, hash(port, date, species, box, length_mm, age, count) from raw.box_fish
    union all
    select
        'observed_lengths', file_id, row_number,
        hash(trip, haul, species, fraction, size_category, length_mm, age, count)
    from raw.observed_lengths
    union all
    select
        'specimens', file_id, row_number, hash(species, stock, year, quarter, length_mm, weight_g, age, sex, count)
    from raw.specimens
    union all
    -- The sales of a known vessel are left to repeated_sale.
    select 'sales', file_id, row_number, hash(port, date, species, stock, area, category, metier, weight_kg, boxes)
    from raw.sales
    where vessel is null
),

repeated as (
    select content, file_id, count(*) as copies from contents
    group by all
    having copies > 1
),

-- Each row with the three that follow it.
shingles as (
    select
        table_name, file_id, row_number, content, copies,
        [content, lead(content, 1) over in_file, lead(content, 2) over in_file, lead(content, 3) over in_file] as four,
        lead(row_number, 3) over in_file = row_number + 3 as is_unbroken,
        max(copies) over (in_file rows between current row and 3 following) as most_copies
    from contents
    inner join repeated using (content, file_id)
    window in_file as (partition by table_name, file_id order by row_number)
),

echoes as (
    select
        table_name, file_id, row_number, most_copies,
        row_number - lag(row_number) over (partition by file_id, hash(four) order by row_number) as rows_back
    from shingles
    where is_unbroken and list_unique(four) >= 3
),

runs as (
    select
        *, row_number - row_number() over (partition by table_name, file_id, rows_back order by row_number) as run
    from echoes
    where rows_back >= 4
),

blocks as (
    select table_name, file_id, rows_back, min(row_number) as first_row, count(*) + 3 as row_count
    from runs
    group by table_name, file_id, rows_back, run
    having row_count >= 12 or max(most_copies) = 2
)

select
    'warning' as severity, table_name, file_id, first_row as row_number,
    null::varchar as column_name, null::varchar as value,
    format('this and the next {} rows repeat those from row {} on. ', row_count - 1, first_row - rows_back)
    || 'If they were pasted twice, remove them, since both are counted.' as message,
    'sample' as extent
from blocks
