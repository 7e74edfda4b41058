-- One row per stock, year and age: the stock's whole catch, from the first of three sources that has that year.
-- Its covariance is in results.international_age_covariance, or in results.catch_age_covariance for an own catch.
-- - source: given (rows of catch_at_age with no country), international (the sum of all countries), or own.
-- - count: Number of fish caught.
-- - se: Its standard error.
-- - weight_g: Their mean weight, in g.
-- - landed_share: Share of them that was landed; NULL where it is unknown.
-- - is_plus_group: Whether the age includes all older ones.
-- - flags: Reasons for caution, explained in meta.flags.
with given as (
    select
        stock, year, age, 'given' as source, sum(count) as count,
        case when count(se) = count(*) then sqrt(sum(se * se)) end as se,
        case when count(weight_g) = count(*) then weighted_avg(weight_g, greatest(count, 1e-9)) end as weight_g,
        case when count(share) = count(*) then weighted_avg(share, greatest(count, 1e-9)) end as landed_share,
        coalesce(bool_or(is_plus_group), false) as is_plus_group, []::varchar[] as flags
    from (
        select
            *,
            coalesce(landed_share, case when fraction != 'unsorted' then (fraction != 'discarded')::integer end)
                as share
        from raw.catch_at_age
    )
    where country is null
    group by stock, year, age
),

summed as (
    select
        stock, year, age, 'international' as source,
        max(estimate) filter (where measure = 'abundance') as count,
        max(se) filter (where measure = 'abundance') as se,
        max(estimate) filter (where measure = 'mean_weight') as weight_g,
        max(estimate) filter (where measure = 'landed_share') as landed_share,
        bool_or(list_contains(flags, 'plus_group')) as is_plus_group,
        list_sort(list_distinct(flatten(list(flags)))) as flags
    from results.international_by_age
    group by stock, year, age
)

select * from given
union all by name
select * from summed
anti join given using (stock, year)
union all by name
select 'own' as source, * exclude (below, above) from international.own_catch
anti join given using (stock, year)
anti join international.groups using (stock, year)
