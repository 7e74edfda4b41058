-- One row per group and stratum: its limits for a plan, and the squares that were sampled in it.
-- - squares: Number of squares that could be sampled in the stratum.
-- - min_tows: Fewest tows to plan in the stratum.
-- - last_tows: Number of squares sampled.
with limits as (
    select survey, year, stratum, sum(squares)::integer as squares, max(min_tows) as min_tows
    from tows.stratum_parts
    group by all
),

sampled as (
    select survey, year, species, stratum, count(distinct square) as last_tows
    from survey.dredges
    where exclusion is null
    group by all
)

select strata.survey, year, species, strata.stratum, area_km2, squares, min_tows, coalesce(last_tows, 0) as last_tows
from tows.groups
inner join tows.strata as strata using (survey, year)
left join sampled using (survey, year, species, stratum)
inner join limits using (survey, year, stratum)
