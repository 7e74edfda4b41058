-- One row per pair of gears, age group, filter and class of relative catch (Vigneau et al. 2001, figures 2 to 7).
-- - tow_filter: same_distance, not_clogged or enough_animals: each within the one before.
-- - relative_catch: Middle of a class of (N1 - N2) / (N1 + N2), 0.2 wide.
-- - tows: Number of paired tows.
with filtered as (
    select *, 'same_distance' as tow_filter from gear.same_distance
    union all
    select *, 'not_clogged' from gear.not_clogged
    union all
    select *, 'enough_animals' from gear.enough_animals
)

select
    species, small_gear, large_gear, age_group, tow_filter,
    round(round(relative_catch * 5, 9)) / 5 + 0 as relative_catch,
    count(*) as tows
from filtered
group by all
