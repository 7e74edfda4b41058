-- One row per pair and age group, under the third filter too: the two gears caught at least ten animals.
select compared.*
from gear.not_clogged as compared
cross join gear.settings
where small_caught + large_caught >= fewest_animals - 1e-9
