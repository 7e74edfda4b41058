-- One row per stock, year, country and fraction: its weight, what its numbers come to, and what they lack.
-- - country: Country; NULL for this project's own estimate.
-- - fraction: Part of the catch: landed, discarded, bms or unsorted.
-- - weight_t: Weight of the catch, in tonnes.
-- - aged_t: The part of it in strata that have their own ages, in tonnes.
-- - number: Number of fish, with the strata that are raised from others.
-- - sum_of_products_t: Numbers times mean weights, in tonnes.
-- - flags: Reasons for caution, explained in meta.flags.
with weighed as (
    select
        stock, year, country, fraction, is_counted, sum(weight_kg) / 1000 as weight_t,
        sum(weight_kg * has_own_ages::integer) / 1000 as aged_t, bool_or(lacks_discards) as lacks_discards,
        bool_or(not has_ages and weight_kg > 0) as lacks_ages
    from international.strata
    group by all
),

numbered as (
    select
        stock, year, country, coalesce(fraction, 'unsorted') as fraction, sum(count) as number,
        case when bool_and(weight_g is not null or count = 0) then sum(count * weight_g) / 1e6 end as sum_of_products_t,
        bool_or(source = 'lent') as is_lent, count(ages_from) > 0 as is_raised, count(se) < count(*) as lacks_errors
    from international.numbers
    where source != 'own'
    group by all
),

own as (
    select stock, year, fraction, sum(count) as number from international.own_fractions
    group by all
)

select
    stock,
    year,
    country,
    fraction,
    coalesce(is_counted, true) as is_counted,
    weight_t,
    aged_t,
    number,
    sum_of_products_t,
    list_sort(list_distinct([
        case when not is_counted then 'own_submission_left_out' end,
        case when is_counted and lacks_discards then 'discards_unknown' end,
        case when is_counted and lacks_ages and is_lent is not true then 'catch_without_ages' end,
        case when is_lent then 'ages_from_other_countries' end,
        case when is_raised then 'ages_from_like_strata' end,
        case when lacks_errors then 'catch_taken_as_exact' end,
        case when abs(sum_of_products_t - weight_t) > 0.05 * weight_t then 'sum_of_products_off' end
    ])) as flags
from weighed
full join numbered using (stock, year, country, fraction)
union all
select
    stock, year, null, fraction, true, sum(weight_t), sum(covered_t), max(number), sum(sum_of_products_t),
    list_sort(list_distinct(flatten(list(flags))))
from results.sum_of_products
semi join international.groups using (stock, year)
semi join international.own_catch using (stock, year)
left join own using (stock, year, fraction)
group by stock, year, fraction
