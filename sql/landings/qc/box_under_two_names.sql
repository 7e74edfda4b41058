-- One row per box whose fish are the same as those of an earlier box of that day, and too varied for that to be chance.
-- Where over a tenth of a file's boxes have such a twin, they are taken as meant.
with classes as (
    select port, date, species, box, length_mm, age, sum(count) as fish from raw.box_fish
    group by all
),

contents as (
    select port, date, species, box, sum(hash(length_mm, age, fish)) as digest from classes
    group by all
    having count(*) >= 6 and sum(fish) >= 15
),

twins as (
    select
        file_id, row_number, box, count(*) over (partition by file_id) as boxes,
        arg_min(box, (file_id, row_number)) over (partition by port, date, species, digest) as first_box
    from raw.boxes
    inner join contents using (port, date, species, box)
    qualify box != first_box
)

select
    'warning' as severity, 'boxes' as table_name, file_id, row_number, 'box' as column_name, box as value,
    format('has the same fish as box "{}". ', first_box)
    || 'If one box was entered under two names, remove one, since both are counted.' as message,
    'record' as extent
from twins
qualify count(*) over (partition by file_id) <= greatest(boxes / 10, 1)
