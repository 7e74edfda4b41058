-- One row per scheme, year and name of a stratum that was declared and gave no lengths, at its first unit.
with gaps as (
    select
        scheme, year, stage, stratum, species, min(unit) as unit, count(*) as times,
        bool_and(raised_kg is not null) as has_weight, bool_or(is_never_sampled) as is_never_sampled
    from landings.design_gaps
    group by all
)

select
    'warning' as severity, 'sampling_units' as table_name, file_id, row_number,
    'stratum' as column_name, gaps.stratum as value,
    format('the {} stratum "{}" was declared {} time(s) and gave no lengths', gaps.stage, coalesce(value, ''), times)
    || coalesce(' of "' || gaps.species || '". ', '. ')
    || case
        when has_weight then 'Where other strata of the same trip have lengths, its weight is left out of the numbers. '
        when is_never_sampled then 'The numbers stand only for the weight that the design gives to the other strata. '
        else 'Its landings take the lengths of the other strata. '
    end
    || 'Add its samples if there are any, and see unsampled_strata in [landings].' as message
from gaps
inner join raw.sampling_units using (scheme, year, unit)
