-- One row per stock, year and age of the catch.
-- - source: Where the year comes from: loaded, for catch_at_age, or own, for results.catch_by_age.
-- - is_plus_group: Whether the age includes all older ones.
-- - replaces_own: Whether we have a figure of our own for this year too, which is not used.
-- - flags: Flags of our own estimate.
select
    stock, null::varchar as species, year, age, count, se, nullif(weight_g, 0) as weight_g, landed_share,
    null::double as landed_weight_g, false as is_plus_group, 'loaded' as source, false as replaces_own, []::varchar[] as flags
from raw.catch_at_age
