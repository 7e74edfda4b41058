-- One row per stock and year of catch_at_length that has no row in stocks, or that also has sampled landings.
with listed as (
    select species, coalesce(stock, species) as stock, year, file_id, min(row_number) as row_number
    from counted.catch_at_length
    group by all
)

select
    case when linf_mm is null then 'error' else 'warning' end as severity,
    'catch_at_length' as table_name, file_id, row_number, 'species' as column_name, stock as value,
    case
        when linf_mm is null then format('"{}" has no growth in stocks. Add its row, or correct the name.', stock)
        else format('"{}" also has sampled landings in {}. The cohort analysis uses this catch alone.', stock, year)
    end as message
from listed
inner join cohort.catch_years using (species, stock, year)
left join cohort.parameters using (species, stock)
where linf_mm is null or is_sampled
