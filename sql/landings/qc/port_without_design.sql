-- One row per port and species that has boxes and no row in auctions, at its first box.
select
    'error' as severity, 'boxes' as table_name, file_id, min(row_number) as row_number,
    'port' as column_name, port as value,
    format('"{}" has no design in auctions for {}. ', port, species)
    || 'Add one: boxes_by_category, weight_by_category, weight_by_vessel or weight_by_trip.' as message
from counted.boxes as boxes
where
    not exists (
        select 1 from raw.auctions as auctions
        where auctions.port = boxes.port and (auctions.species = boxes.species) is not false
    )
group by port, species, stock, year(date), file_id
