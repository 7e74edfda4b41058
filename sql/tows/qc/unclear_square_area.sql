-- One row per valid dredge whose square has two areas, or none while other squares of the stratum have one.
with dredges as (
    select
        file_id, row_number, square_area_km2,
        count(distinct square_area_km2) over (
            partition by survey, year, stratum, coalesce(square, 'tow ' || tow)
        ) as areas_of_square,
        count(square_area_km2) over (partition by survey, year, stratum) > 0 as stratum_has_areas
    from tows.records
    where valid
)

select
    'error' as severity, 'survey_tows' as table_name, file_id, row_number,
    'square_area_km2' as column_name, square_area_km2::varchar as value,
    case
        when areas_of_square > 1 then 'the square has another area on another row. Give it one area.'
        else 'is empty, but other squares of the stratum have an area. Give an area to all of them, or to none.'
    end as message
from dredges
where areas_of_square > 1 or (areas_of_square = 0 and stratum_has_areas)
