-- One row per stock, year and age of this project's own catch. Species that share the name of a stock are added.
-- - count: Number of fish.
-- - weight_g: Their mean weight, in g.
-- - landed_share: Share of them that was landed; NULL where the discards are unknown.
-- - se: Standard error of the number.
-- - below: How far the lower bound of the number lies under it.
-- - above: How far its upper bound lies over it.
-- - is_plus_group: Whether the age includes all older ones.
with of_species as (
    select
        species, stock, year, age,
        max(estimate) filter (where measure = 'abundance') as count,
        max(estimate) filter (where measure = 'mean_weight') as weight_g,
        max(estimate) filter (where measure = 'landed_share') as landed_share,
        max(se) filter (where measure = 'abundance') as se,
        max(estimate - ci_low) filter (where measure = 'abundance') as below,
        max(ci_high - estimate) filter (where measure = 'abundance') as above,
        flatten(list(flags)) as flags,
        count(distinct species) over (partition by stock, year) > 1 as has_several_species
    from results.catch_by_age
    group by species, stock, year, age
)

select
    stock, year, age, sum(count) as count,
    case when count(weight_g) = count(*) then weighted_avg(weight_g, count) end as weight_g,
    case when count(landed_share) = count(*) then weighted_avg(landed_share, count) end as landed_share,
    case when count(se) = count(*) then sqrt(sum(se * se)) end as se,
    sqrt(sum(below * below)) as below, sqrt(sum(above * above)) as above,
    bool_or(list_contains(flags, 'plus_group')) as is_plus_group,
    list_sort(list_distinct(
        list_append(flatten(list(flags)), case when bool_or(has_several_species) then 'several_species' end)
    )) as flags
from of_species
where count is not null
group by stock, year, age
