-- One row per stratum of a sampling design whose counts or methods are in doubt or cannot be used, at its first unit.
with strata as (
    select
        scheme, year, min(unit) as unit, stage, max(number_total) as total, max(number_sampled) as declared,
        max(seen) as seen, max(drawn) as drawn, bool_or(is_miscounted) as is_miscounted,
        bool_or(observed and selection_ratio is null) as is_unknown,
        bool_or(number_sampled > number_total * 1.02 and upper(method) is distinct from 'SRSWR') as is_overdrawn,
        bool_or(upper(method) like 'UP%') as is_unequal,
        stage != 'SA' and count(distinct number_total) + count(distinct number_sampled) > 2 as has_two_counts,
        count(distinct method) > 1 as has_two_methods,
        coalesce(parent, 'its scheme') as place
    from landings.selection_ratios
    group by scheme, year, parent, stage, stratum, recorded_species
),

faults as (
    select
        scheme, year, unit,
        unnest([
            case
                when is_unequal
                    then ['error', 'method', 'has unequal probabilities, which cannot be raised. Leave the design out.']
            end,
            case
                when is_overdrawn
                    then ['error', 'number_sampled', format('{:g} drawn of {:g}. Correct one.', declared, total)]
            end,
            case
                when is_miscounted then [
                    'warning', 'number_sampled',
                    format('{:g} {} unit(s) are declared in {}, but {} are listed; ', declared, stage, place, seen)
                    || format('{:g} is used. Correct it, or set units_sampled in [landings].', drawn)
                ]
            end,
            case
                when is_unknown then [
                    'warning', 'number_total',
                    'is empty, so these units stand only for themselves, and need landing totals. Fill it in.'
                ]
            end,
            case
                when has_two_counts
                    then ['warning', 'number_total', 'the units of this stratum differ in their counts. Correct them.']
            end,
            case
                when has_two_methods then [
                    'warning', 'method',
                    'this stratum mixes methods, so its number sampled is unclear. Give each method a stratum.'
                ]
            end
        ]) as fault
    from strata
)

select
    fault[1] as severity, 'sampling_units' as table_name, file_id, row_number, fault[2] as column_name,
    case fault[2]
        when 'method' then method
        when 'number_total' then format('{:.12g}', number_total)
        else format('{:.12g}', number_sampled)
    end as value,
    fault[3] as message
from faults
inner join counted.sampling_units using (scheme, year, unit)
where fault is not null
