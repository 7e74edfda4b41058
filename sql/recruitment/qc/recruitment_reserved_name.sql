-- One row per file and covariate whose name would pass for another term of the models.
select
    'error' as severity, 'recruitment_covariates' as table_name, file_id, min(row_number) as row_number,
    'name' as column_name, name as value,
    format('"{}" is how the models name another term. Rename the covariate', name)
    || case when name = 'effort' then ', or give it as the effort of recruitment_series.' else '.' end as message
from raw.recruitment_covariates
where regexp_matches(name, '^((intercept|effort|density_dependence)$|abs\(|(anomaly|residual|effort)\[)')
group by file_id, stock, name
