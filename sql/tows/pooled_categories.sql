-- One row per catch whose lengths are of several size categories that have no count or fraction of their own.
-- They are raised by one ratio, which is wrong where the categories were subsampled differently.
with subsampled as (
    select survey, year, species, tow, dredge, part from tows.raising_ratios
    where raising_ratio > 1
)

select survey, year, species, tow, dredge, part
from tows.measurements as lengths
semi join subsampled using (survey, year, species, tow, dredge, part)
where raising_factor is null and not is_unmatched
group by all
having count(distinct coalesce(size_category, '')) > 1
