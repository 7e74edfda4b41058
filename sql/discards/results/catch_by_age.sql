-- One row per stock, year, age and measure: landings and discards together. Where the discards are not known, these
-- are the landings alone, flagged discards_unknown, and the share landed is NULL.
-- - measure: abundance, in individuals; mean_weight, in g; or landed_share, the share of the number that was landed.
-- - n: Number of days or trips sampled at auction, and of trips observed at sea.
with discards as (
    select * from history.discards_estimates
    semi join history.current_discards using (species, stock, year, run_id)
),

whole as (
    select * from discards
    where breakdown = 'catch'
),

none_seen as (
    select species, stock, year, flags as flags_at_sea from discards
    where breakdown = 'all' and is_chosen and measure = 'biomass' and estimate = 0
),

landed as (
    select
        * exclude (flags),
        list_sort(list_distinct(flags || coalesce(flags_at_sea, ['discards_unknown']))) as flags
    from history.current_landings_estimates
    anti join whole using (species, stock, year)
    left join none_seen using (species, stock, year)
    where zone_type = 'year' and breakdown in ('age', 'mean_weight')
)

select
    species, stock, year, age, measure,
    estimate, unit, se, cv, ci_low, ci_high, ci_level, ci_method, n, flags, run_id
from whole
union all
select
    species, stock, year, age, case when breakdown = 'age' then 'abundance' else 'mean_weight' end,
    estimate, unit, se, cv, ci_low, ci_high, ci_level, ci_method, n, flags, run_id
from landed
union all
select
    species, stock, year, age, 'landed_share',
    case when flags_at_sea is not null then 1 end, 'share', null, null, null, null, ci_level, null, n, flags, run_id
from landed
where breakdown = 'age'
