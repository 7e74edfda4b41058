-- One row per sale or box that lacks the weight, or the number of boxes, that its port's design raises by.
with lots as (
    select 'sales' as table_name, file_id, row_number, port, species, weight_kg, boxes from counted.sales
    union all
    select 'boxes', file_id, row_number, port, species, weight_kg, 1 from counted.boxes
),

designed as (
    select lots.*, design, case when design = 'boxes_by_category' then 'boxes' else 'weight_kg' end as column_name
    from lots
    inner join raw.auctions as auctions on lots.port = auctions.port and (lots.species = auctions.species) is not false
    where weight_kg is null or boxes is null
    qualify row_number() over (partition by lots.file_id, lots.row_number order by auctions.species nulls last) = 1
)

select
    'error' as severity, table_name, file_id, row_number, column_name, null::varchar as value,
    format('is empty, but {} is raised by it ({}). Fill it in.', port, design) as message
from designed
where case when column_name = 'boxes' then boxes else weight_kg end is null
