-- One row per mature age with an empty cell, and per year that lacks a mature age which the stock's other years have.
select
    'error' as severity, 'stock_at_age' as table_name, file_id, row_number,
    case when spawners.abundance is null then 'abundance' else 'z_per_year' end as column_name, null::varchar as value,
    'is empty, but this age is mature. Fill it in, or remove the rows of this year.' as message
from recruitment.spawners_at_age as spawners
inner join raw.stock_at_age using (stock, year, age)
where spawners.abundance is null or spawners.z_per_year is null
union all
select
    'warning', 'stock_at_age', file_id, min(row_number), 'year', year::varchar,
    format('{} lacks a mature age that other years of "{}" have, so its biomass may be too low. ', year, stock)
    || 'Add the age, with an abundance of 0 if there were none.'
from recruitment.spawning_biomass
inner join raw.stock_at_age using (stock, year)
where lacks_ages
group by file_id, stock, year
