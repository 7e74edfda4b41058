-- One row per file and spelling of a key that differs from another only by case or spaces, and is taken as another.
-- Catches and measured animals are not looked at, since they must match a tow or a box.
with held as (
    select
        'survey_tows' as table_name, file_id, row_number,
        unnest(['survey', 'stratum', 'tow', 'dredge', 'square', 'gear']) as column_name,
        unnest([survey, stratum, tow, dredge, square, gear]) as value
    from raw.survey_tows
    union all
    select
        'survey_strata', file_id, row_number,
        unnest(['survey', 'stratum', 'region']),
        unnest([survey, stratum, region])
    from raw.survey_strata
    union all
    select 'gears', file_id, row_number, 'gear', gear
    from raw.gears
    union all
    select 'species', file_id, row_number, 'species', species
    from raw.species
    union all
    select 'specimens', file_id, row_number, unnest(['species', 'stock', 'region']), unnest([species, stock, region])
    from raw.specimens
    union all
    select 'observed_trips', file_id, row_number, unnest(['metier', 'area']), unnest([metier, area])
    from raw.observed_trips
    union all
    select 'observed_catches', file_id, row_number, unnest(['species', 'stock']), unnest([species, stock])
    from raw.observed_catches
    union all
    select 'fleet_effort', file_id, row_number, unnest(['metier', 'area']), unnest([metier, area])
    from raw.fleet_effort
    union all
    select 'auctions', file_id, row_number, unnest(['port', 'species']), unnest([port, species])
    from raw.auctions
    union all
    select
        'sales', file_id, row_number,
        unnest(['port', 'species', 'stock', 'area', 'category', 'vessel', 'trip', 'metier']),
        unnest([port, species, stock, area, category, vessel, trip, metier])
    from raw.sales
    union all
    select
        'landing_totals', file_id, row_number,
        unnest(['port', 'species', 'stock', 'area', 'category', 'metier']),
        unnest([port, species, stock, area, category, metier])
    from raw.landing_totals
    union all
    select
        'boxes', file_id, row_number,
        unnest(['port', 'species', 'stock', 'area', 'category', 'vessel', 'trip', 'metier', 'box']),
        unnest([port, species, stock, area, category, vessel, trip, metier, box])
    from raw.boxes
    union all
    select 'stocks', file_id, row_number, unnest(['species', 'stock']), unnest([species, stock])
    from raw.stocks
    union all
    select 'catch_at_length', file_id, row_number, unnest(['species', 'stock']), unnest([species, stock])
    from raw.catch_at_length
    union all
    select 'recruitment_series', file_id, row_number, 'stock', stock
    from raw.recruitment_series
    union all
    select 'recruitment_covariates', file_id, row_number, unnest(['stock', 'name']), unnest([stock, name])
    from raw.recruitment_covariates
    union all
    select 'temperatures', file_id, row_number, 'stock', stock
    from raw.temperatures
    union all
    select 'stock_at_age', file_id, row_number, 'stock', stock
    from raw.stock_at_age
    union all
    select 'acoustic_samples', file_id, row_number, unnest(['survey', 'transect']), unnest([survey, transect])
    from raw.acoustic_samples
    union all
    select 'acoustic_strata', file_id, row_number, unnest(['survey', 'stratum']), unnest([survey, stratum])
    from raw.acoustic_strata
),

spellings as (
    select
        table_name, file_id, column_name, value, min(row_number) as row_number,
        lower(regexp_replace(value, '[\s\pZ]+', ' ', 'g')) as folded
    from held
    where value is not null
    group by all
),

others as (
    select column_name, folded, list(distinct value order by value) as written
    from spellings
    group by all
    having count(distinct value) > 1
)

select
    'warning' as severity, table_name, file_id, row_number, column_name, value,
    format('"{}" is also written "{}", and ', value, written[case when written[1] = value then 2 else 1 end])
    || 'the two are kept apart. If they are one, spell it one way in every table.' as message
from spellings
inner join others using (column_name, folded)
