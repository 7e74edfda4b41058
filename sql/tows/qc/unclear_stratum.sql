-- One row per row of survey_strata whose area, limits or region cannot be right.
-- - own_check_name: The name of the check in qc.findings, in place of the name of this view.
with listed as (
    select
        *,
        count(*) over whole as parts, count(distinct region) over whole as regions,
        max(area_km2) over whole as largest_km2, count(area_km2) over whole as given_areas
    from raw.survey_strata
    window whole as (partition by survey, year, stratum)
),

faults as (
    select
        file_id, row_number, area_km2,
        case
            when area_km2 is null and wkt is null
                then ['missing_value', 'area_km2', 'is empty. Fill it in, or remove the row.']
            when area_km2 is null and coalesce(depth_from_m, depth_to_m, lat_south, lat_north) is not null
                then ['missing_value', 'area_km2', 'is empty, and its limits may cut the polygon. Give the area.']
            when largest_km2 = 0 and area_km2 = 0 and given_areas = parts
                then ['not_positive', 'area_km2', '0 is not above 0. Correct it.']
            when part is null and parts > 1
                then ['unclear_stratum', 'part', 'is empty, but the stratum has parts, and would count twice. Name it.']
            when regions > 1
                then ['unclear_stratum', 'region', 'differs between the parts of the stratum. Give them one region.']
            when depth_from_m >= depth_to_m or depth_to_m <= 0
                then ['unclear_stratum', 'depth_to_m', 'must be above 0 and above depth_from_m. Correct the limits.']
            when lat_south >= lat_north
                then ['unclear_stratum', 'lat_north', 'must be above lat_south. Correct the limits.']
        end as fault
    from listed
)

select
    'error' as severity, 'survey_strata' as table_name, file_id, row_number, fault[2] as column_name,
    case when fault[1] = 'not_positive' then '0' end as value, fault[3] as message, fault[1] as own_check_name
from faults
where fault is not null
