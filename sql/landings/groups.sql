-- One row per stock and year with a sale, a total or a box: what is computed, or held back, as one.
-- - group_key: Species, stock and year as one list.
-- - stock: Name of the stock; the species where none is given.
with recorded as (
    select species, stock, year from landings.box_origins
    union
    select species, coalesce(stock, species), year(date)::integer from counted.sales
    union
    select species, coalesce(stock, species), year from counted.landing_totals
)

select species, stock, year, [species, stock, year::varchar] as group_key
from recorded
