-- One row per stock and year that has a catch at length.
-- - stock: Name of the stock; the species where none is given.
-- - is_given: Whether it is in catch_at_length, which then takes the place of the landings.
-- - is_sampled: Whether its landings were sampled.
with years as (
    select species, coalesce(stock, species) as stock, year, true as is_given from counted.catch_at_length
    union
    select species, stock, year, false
    from landings.box_origins
    semi join counted.box_fish using (port, date, species, box)
)

select species, stock, year, bool_or(is_given) as is_given, bool_or(not is_given) as is_sampled
from years
group by all
