-- One row per parameter of growth that a row of stocks lacks. A stock that is assessed by age needs neither of the two.
-- - own_check_name: The name of the check.
select
    'missing_value' as own_check_name, 'error' as severity, 'stocks' as table_name, file_id, row_number,
    column_name, null::varchar as value, 'is empty. Fill it in, or remove the row.' as message
from raw.stocks
cross join (values ('linf_mm'), ('k_per_year')) as parameters (column_name)
where
    case column_name when 'linf_mm' then linf_mm else k_per_year end is null
    and (coalesce(linf_mm, k_per_year) is not null or coalesce(m_per_year, f_msy, b_lim_t, b_trigger_t) is null)
