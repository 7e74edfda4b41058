-- One row per pair of gears: the ratio of their catches of fully selected animals, which is that of their maxima
-- (Vigneau et al. 2001, section 2.4.1.2), and the standard error of a ratio estimator over tows.
-- - estimate: The large gear's catch over the small gear's.
-- - se: Its standard error; NULL with one tow.
-- - n: Number of paired tows.
with tows as (
    select *, sum(large_caught) over pair / nullif(sum(small_caught) over pair, 0) as estimate
    from gear.selected_catches
    window pair as (partition by species, small_gear, large_gear)
)

select
    species, small_gear, large_gear, estimate,
    sqrt(count(*) / nullif(count(*) - 1, 0) * sum(pow(large_caught - estimate * small_caught, 2)))
    / nullif(sum(small_caught), 0) as se,
    count(*) as n
from tows
group by species, small_gear, large_gear, estimate
