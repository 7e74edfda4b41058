-- One row per file or setting that names a stock with no catch, so that no assessment uses it.
with named as (
    select 'indices_at_age' as table_name, file_id, row_number, stock from raw.indices_at_age
    union all
    select 'covariances_at_age', file_id, row_number, stock from raw.covariances_at_age
    union all
    select 'biology_at_age', file_id, row_number, stock from raw.biology_at_age
    union all
    select 'assessment_options', file_id, row_number, stock from raw.assessment_options
    union all
    select 'catch_at_age', null, null, regexp_extract(name, '(?s)^assessment\.stocks\.(.*)\.cohort_equation$', 1)
    from meta.settings
),

caught as (
    select stock from international.total_inputs
)

select
    'warning' as severity, table_name, file_id, min(row_number) as row_number, 'stock' as column_name, stock as value,
    concat('"', stock, '"', case when file_id is null then ', under [assessment.stocks] in stocktake.toml,' end)
    || ' has neither a catch at age nor landings, so it is not assessed. Check its spelling, or add its catch.'
        as message
from named
anti join caught using (stock)
where stock != ''
group by table_name, file_id, stock
