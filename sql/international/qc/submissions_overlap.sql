-- One row per submitted stratum that may hold another, as a year holds its quarters, and per stock and year that has
-- both countries' catches and a whole one.
-- - own_check_name: Name of the check.
with listed as (
    select 'catch_at_age' as table_name, * from raw.catch_at_age
    union all by name
    select 'submitted_catches' as table_name, * from raw.submitted_catches
),

strata as (
    select
        stock, year, country, coalesce(fraction, 'unsorted') as fraction, season, metier, area, file,
        max({ 'name': table_name, 'row': -row_number, 'id': file_id }) as place,
        case when season[1] = 'M' then 'Q' || ((try_cast(season[2:] as integer) + 2) // 3) else season end as quarter
    from listed
    group by all
),

overlapping as (
    select wide.place, format('row {} of {}', -narrow.place['row'], narrow.file) as other
    from strata as wide
    inner join strata as narrow on wide.stock = narrow.stock and wide.year = narrow.year
    where
        wide.country is not distinct from narrow.country and wide.fraction in (narrow.fraction, 'unsorted')
        and (wide.season is null or wide.season in (narrow.season, narrow.quarter))
        -- Within one file, an empty métier or area is one that is not known.
        and (wide.metier is not distinct from narrow.metier or (wide.metier is null and wide.file != narrow.file))
        and (wide.area is not distinct from narrow.area or (wide.area is null and wide.file != narrow.file))
        and [wide.fraction, wide.season, wide.metier, wide.area]::varchar
        != [narrow.fraction, narrow.season, narrow.metier, narrow.area]::varchar
    qualify row_number() over (partition by wide.place order by other) = 1
)

select
    'error' as severity, place['name'] as table_name, place['id'] as file_id, -place['row'] as row_number,
    null::varchar as column_name, null::varchar as value,
    format('this stratum includes that of {}, so that catch would count twice. Remove one, or unload its file.', other)
        as message,
    'submissions_overlap' as own_check_name
from overlapping
union all
select
    'warning', 'catch_at_age', min(place)['id'], -min(place)['row'], 'country', null,
    format('is empty, so these rows are the whole catch of {} in {}, and an assessment takes them ', stock, year)
    || 'in place of the sum of the countries. If they are one country''s catch, name it.',
    'whole_catch_beside_countries'
from strata
semi join international.groups using (stock, year)
where country is null
group by stock, year
