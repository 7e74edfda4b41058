-- One row per efficiency curve or length-weight relation that lacks one of its parameters.
select
    'error' as severity, 'gears' as table_name, file_id, row_number,
    case
        when efficiency_max is null then 'efficiency_max'
        when l50_mm is null then 'l50_mm'
    end as column_name,
    null::varchar as value,
    'is empty, but the gear has a slope. Give efficiency_max, slope_per_mm and l50_mm, or remove the slope.' as message
from raw.gears
where slope_per_mm is not null and (efficiency_max is null or l50_mm is null)
union all
select
    'warning', 'gears', file_id, row_number, 'slope_per_mm', null,
    'is empty, so the efficiency is constant and l50_mm is not used. Give the slope, or remove l50_mm.'
from raw.gears
where slope_per_mm is null and l50_mm is not null
union all
select
    'error', 'species', file_id, row_number, 'weight_b', null,
    'is empty, but weight_a is given. Give both, or neither.'
from raw.species
where weight_a is not null and weight_b is null
