-- One row per stock, year and age of the whole catch.
-- - source: Where the year comes from: loaded (catch_at_age), own (results.catch_by_age), or international (their sum).
-- - landed_weight_g: Mean weight of a fish in our own landings, in g.
-- - replaces_own: Whether the year is loaded although we have our own figure, which is then not used.
-- - quarters: Number of quarters in which our own landings were estimated.
-- - last_quarter: The last of those.
with landed as (
    select stock, year, count(distinct quarter) as quarters, max(quarter) as last_quarter
    from results.landings_by_quarter
    group by all
),

weighed as (
    select stock, year, age, avg(estimate) as landed_weight_g
    from results.landings_means_at_age
    where measure = 'weight'
    group by all
)

select
    stock, year, age, count, se, nullif(weight_g, 0) as weight_g,
    -- Without its discards, our own catch is all landed.
    coalesce(landed_share, case when totals.source = 'own' and list_contains(flags, 'discards_unknown') then 1 end)
        as landed_share,
    case when totals.source = 'own' then landed_weight_g end as landed_weight_g,
    is_plus_group, replace(totals.source, 'given', 'loaded') as source,
    totals.source = 'given' and quarters is not null as replaces_own, quarters, last_quarter, flags
from international.total_catch_at_age as totals
left join landed using (stock, year)
left join weighed using (stock, year, age)
where age is not null
