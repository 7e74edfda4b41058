-- One row per pair and age group, under the second filter too: the small gear was at most half full.
-- A full dredge pushes animals aside. One whose fill is unknown is kept.
select compared.*
from gear.same_distance as compared
cross join gear.settings
where coalesce(small_fill <= most_fill, true)
