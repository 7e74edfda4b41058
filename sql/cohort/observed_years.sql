-- One row per analysis of landings in one of whose years an observer recorded discards of the stock.
select distinct group_key
from cohort.years
where not is_given and [species, stock, catch_year::varchar] in (
    select [species, stock, year::varchar] from discards.catches
    where fraction = 'discarded' and weight_kg > 0
)
