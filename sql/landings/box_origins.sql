-- One row per box. What it leaves empty is taken from the sales that it could be part of, where they all agree.
-- - stock: Name of the stock; the species where none is given.
-- - year: Year of the landings.
-- - has_several_stocks: Whether the sales that it could be part of are of several stocks.
with candidates as (
    select
        boxes.port, boxes.date, boxes.species, box,
        list(distinct coalesce(sales.stock, sales.species)) as stocks,
        list(distinct sales.area) as areas,
        list(distinct sales.vessel) as vessels,
        list(distinct sales.trip) as trips,
        list(distinct sales.metier) as metiers
    from counted.boxes as boxes
    inner join counted.sales as sales using (port, date, species)
    where
        boxes.category is not distinct from sales.category
        and (boxes.stock = coalesce(sales.stock, sales.species)) is not false
        and (boxes.area = sales.area) is not false
        and (boxes.vessel = sales.vessel) is not false
        and (boxes.trip = sales.trip) is not false
        and (boxes.metier = sales.metier) is not false
    group by all
)

select
    species,
    coalesce(stock, case when len(stocks) = 1 then stocks[1] end, species) as stock,
    year(date)::integer as year, port, date, box, category,
    coalesce(area, case when len(areas) = 1 then areas[1] end) as area,
    coalesce(vessel, case when len(vessels) = 1 then vessels[1] end) as vessel,
    coalesce(trip, case when len(trips) = 1 then trips[1] end) as trip,
    coalesce(metier, case when len(metiers) = 1 then metiers[1] end) as metier,
    weight_kg, measured_weight_kg, fish_count,
    coalesce(len(stocks) > 1, false) as has_several_stocks,
    recorded_box, recorded_species
from counted.boxes
left join candidates using (port, date, species, box)
