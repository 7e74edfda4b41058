-- One row per stock, year and age: the catch of all countries. The youngest plus group of any is that of all.
-- - count: Number of fish.
-- - weight_g: Their mean weight, in g; NULL unless every part has one.
-- - landed_share: Share of them that was landed; NULL unless every part is known to be landed or discarded.
-- - given_variance: Variance of the submitted numbers that have a standard error.
-- - below_per_se: How many standard errors the interval of this project's own number reaches below it.
-- - above_per_se: How many it reaches above it.
-- - plus_group: The age from which all are counted together.
with numbers as (
    select *, min(age) filter (where is_plus_group) over (partition by stock, year) as plus_group
    from international.numbers
    where count > 0
)

select
    stock, year, least(age, plus_group) as age, plus_group, sum(count) as count,
    case when count(weight_g) = count(*) then weighted_avg(weight_g, count) end as weight_g,
    -- Our own catch with unknown discards is all landed, as is a country's that gives none.
    case
        when bool_and(landed_share is not null or source = 'own') then weighted_avg(coalesce(landed_share, 1), count)
    end as landed_share,
    sum(se * se) filter (where source != 'own') as given_variance,
    sum(below) / nullif(sum(se) filter (where source = 'own'), 0) as below_per_se,
    sum(above) / nullif(sum(se) filter (where source = 'own'), 0) as above_per_se
from numbers
group by stock, year, least(age, plus_group), plus_group
