-- One row per stock and quarter with a total over all ports, as SDEF and RDBES give, and landings of single ports too.
with apart as (
    select species, coalesce(stock, species) as stock, year, quarter, port from counted.landing_totals
    union
    select species, coalesce(stock, species), year(date), quarter(date), port from counted.sales
),

pooled as (
    select species, coalesce(stock, species) as stock, year, quarter, file_id, min(row_number) as row_number
    from counted.landing_totals
    where port = 'all ports'
    group by all
)

select
    'error' as severity, 'landing_totals' as table_name, file_id, row_number,
    'port' as column_name, 'all ports' as value,
    format('this total is over all ports, so the landings of {} would be counted twice. ', min(port))
    || 'Unload one of the files, or load both with --split port.' as message
from pooled
inner join apart using (species, stock, year, quarter)
where port != 'all ports'
group by file_id, row_number
