-- One row per pair of gears and length: the ratio of their catches over all tows (Vigneau et al. 2001, figure 8).
-- - observed_ratio: large_caught over small_caught; NULL where the latter is 0.
select
    species, small_gear, large_gear, length_mm,
    sum(small_caught) as small_caught,
    sum(large_caught) as large_caught,
    sum(large_caught) / nullif(sum(small_caught), 0) as observed_ratio
from gear.length_catches
group by all
