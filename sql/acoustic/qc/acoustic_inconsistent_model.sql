-- One row per part of a row of acoustic_models that another part, or its table of covariances, lacks or contradicts.
with tables as (
    select survey, max(covariance) filter (where distance_nmi = 0) as at_zero, max(abs(covariance)) as largest
    from raw.acoustic_covariances
    group by all
),

faults as (
    select
        file_id, row_number,
        unnest([
            case
                when shape = 'table' and at_zero is null
                    then ['error', 'shape', 'is table, but acoustic_covariances has no row at distance 0. Add it.']
                when shape = 'table' and (largest > at_zero or at_zero <= 0)
                    then ['error', 'shape', 'is table, and not positive definite. Make the covariance at 0 largest.']
                when shape = 'table' and (sill != at_zero or range_nmi is not null) then [
                    'warning', 'shape', 'is table, so sill and range_nmi are not used. Leave them empty.'
                ]
            end,
            case
                when sill = 0 and error_variance = 0 then [
                    'error', 'sill', 'is 0, as is error_variance, so nothing could vary. Correct or empty one of them.'
                ]
            end,
            case
                when mean_weight_g is not null and target_strength_db is null then [
                    'warning', 'target_strength_db', 'is empty, so nothing is converted. Give it with mean_weight_g.'
                ]
            end
        ]) as fault
    from raw.acoustic_models
    left join tables using (survey)
)

select
    fault[1] as severity, 'acoustic_models' as table_name, file_id, row_number, fault[2] as column_name,
    null::varchar as value, fault[3] as message
from faults
where fault is not null
