-- One row per valid dredge that lies far from the other tows of its stratum, in its own and earlier years: from the
-- nearest of them, or from their middle. A stratum with under eight such tows is compared with the whole survey.
with placed as (
    select
        survey, year, stratum, tow, file_id, row_number, lat, lon,
        -- Points on a globe of the Earth's radius in km, so that the meridian of 180° is no border.
        6371 * cos(radians(lat)) * cos(radians(lon)) as x_km, 6371 * cos(radians(lat)) * sin(radians(lon)) as y_km,
        6371 * sin(radians(lat)) as z_km,
        case when count(*) over (partition by survey, stratum order by year) >= 8 then coalesce(stratum, '') else '' end
            as pool
    from tows.records
    anti join tows.identification_surveys using (survey)
    where (valid or is_outside) and abs(lat) <= 90 and lon between -180 and 360
),

pooled as (
    select * replace (unnest([stratum, '']) as pool) from placed
),

-- The latest 200 tows are enough to outline a stratum, and keep the number of pairs in proportion to the tows.
peers as (
    select
        pools.survey, pools.year, pools.pool, pooled.year as peer_year, tow as peer_tow,
        lat as peer_lat, lon as peer_lon, x_km as peer_x_km, y_km as peer_y_km, z_km as peer_z_km
    from (select distinct survey, year, pool from placed) as pools
    inner join pooled using (survey, pool)
    where pooled.year <= pools.year
    qualify
        row_number() over (
            partition by pools.survey, pools.year, pools.pool order by pooled.year desc, md5(tow) asc, row_number asc
        ) <= 200
),

middles as (
    select
        survey, year, pool,
        median(peer_x_km) as middle_x_km, median(peer_y_km) as middle_y_km, median(peer_z_km) as middle_z_km,
        quantile_disc(peer_lat, [0.25, 0.75]) as lats, quantile_disc(peer_lon, [0.25, 0.75]) as lons
    from peers
    group by all
    having count(*) >= 4
),

distances as (
    select
        survey, year, pool, tow, file_id, row_number, lat, lon, x_km, y_km, z_km,
        sqrt(min(pow(x_km - peer_x_km, 2) + pow(y_km - peer_y_km, 2) + pow(z_km - peer_z_km, 2))) as nearest_km
    from placed
    inner join peers using (survey, year, pool)
    where peer_year != year or peer_tow != tow
    group by all
),

from_middle as (
    select *, sqrt(pow(x_km - middle_x_km, 2) + pow(y_km - middle_y_km, 2) + pow(z_km - middle_z_km, 2)) as middle_km
    from distances
    inner join middles using (survey, year, pool)
),

judged as (
    select
        *,
        quantile_disc(nearest_km, 0.75) over so_far as usual_nearest_km,
        quantile_disc(middle_km, 0.6) over so_far as usual_middle_km,
        abs(lat - list_avg(lats)) / (lats[2] - lats[1] + 0.1) > abs(lon - list_avg(lons)) / (lons[2] - lons[1] + 0.1)
            as is_lat_wrong,
        case when is_lat_wrong then lats else lons end as quartiles
    from from_middle
    window so_far as (partition by survey, pool order by year)
)

select
    'warning' as severity, 'survey_tows' as table_name, file_id, row_number,
    case when is_lat_wrong then 'lat' else 'lon' end as column_name,
    format('{:.12g}', case when is_lat_wrong then lat else lon end) as value,
    format('the position {:.12g}, {:.12g} is {:,.0f} km from the middle of the tows of ', lat, lon, middle_km)
    || case when pool = '' then 'the survey' else format('stratum "{}"', pool) end
    || format(', and {:,.0f} km from the nearest. Check the position, its signs and the stratum.', nearest_km)
        as message,
    '' as finding_key,
    -- A position moves a total only where it decides the stratum.
    case when (survey, year, tow) in (select (survey, year, tow) from tows.placements) then 'record' end as extent,
    2 * quartiles[1] - quartiles[2] - 0.2 as usual_low, 2 * quartiles[2] - quartiles[1] + 0.2 as usual_high
from judged
cross join checks.settings
where
    nearest_km > greatest(far_factor * usual_nearest_km, 20)
    or middle_km > greatest(far_factor * deviations * usual_middle_km, 200)
    -- Near Greenwich a lost sign moves a tow only a little, and two such tows lie near each other.
    or (
        lon * lons[1] < 0 and lon * lons[2] < 0 and -lon between lons[1] - 0.2 and lons[2] + 0.2
        and middle_km > greatest(far_factor * usual_middle_km, 20)
    )
