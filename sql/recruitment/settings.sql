-- One row: the settings of stocktake.toml that the recruitment views depend on.
-- - windows: How the season is cut: half_months, weeks, months or sliding.
-- - season_start: First day of the season that ends in 2002. Neither that year nor 2001 has a leap day.
-- - season_end: Last day of that season.
-- - day_count: Days in a season with no leap day.
-- - temperature_lag: Years from a year class's birth to the end of its season.
-- - effort_lag: 0 for the effort of a year class's first winter, 1 for that of its second.
-- - max_missing_share: Largest share of a window's days that may be missing.
with given as (
    select
        max(value) filter (where name = 'recruitment.windows') as windows,
        max(value) filter (where name = 'recruitment.season_start') as opens,
        max(value) filter (where name = 'recruitment.season_end') as closes,
        max(value) filter (where name = 'recruitment.temperature_lag')::integer as temperature_lag,
        max(value) filter (where name = 'recruitment.effort_lag')::integer as effort_lag,
        max(value) filter (where name = 'recruitment.max_missing_share')::double as max_missing_share
    from meta.settings
)

select
    windows,
    (case when opens > closes then '2001-' else '2002-' end || opens)::date as season_start,
    ('2002-' || closes)::date as season_end,
    (season_end - season_start + 1)::integer as day_count,
    temperature_lag, effort_lag, max_missing_share
from given
