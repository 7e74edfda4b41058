-- One row per file or setting that names a stock with no series, so that no model uses it.
with named as (
    select 'temperatures' as table_name, file_id, row_number, stock from raw.temperatures
    union all
    select 'recruitment_covariates', file_id, row_number, stock from raw.recruitment_covariates
    union all
    select 'stock_at_age', file_id, row_number, stock from raw.stock_at_age
    union all
    select 'recruitment_series', null, null, stock from recruitment.survey_links
)

select
    'warning' as severity, table_name, file_id, min(row_number) as row_number, 'stock' as column_name, stock as value,
    concat('"', stock, '"', case when file_id is null then ', linked in stocktake.toml,' end)
    || ' is not in recruitment_series, so no model uses it. Check its spelling, or add its series.' as message
from named
anti join recruitment.groups using (stock)
group by table_name, file_id, stock
