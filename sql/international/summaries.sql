-- One row per stock and year: the weight of the catch of all countries, and what makes their sum less than it seems.
-- - n: Number of countries, this project's own catch counting as one.
-- - weight_t: Weight of the catch, in tonnes; NULL unless every part has one.
-- - has_discards: Whether any part says how much was discarded.
with own as (
    select
        stock, year, list_filter(flatten(list(flags)), lambda flag: flag != 'plus_group') as own_flags,
        count(landed_share) > 0 as has_own_discards
    from international.own_catch
    group by all
),

parts as (
    select
        stock, year, count(distinct country) filter (where is_counted) as countries,
        case
            when bool_and(coalesce(weight_t, sum_of_products_t) is not null or not is_counted)
                then sum(coalesce(weight_t, sum_of_products_t)) filter (where is_counted)
        end as weight_t,
        bool_or(is_counted and fraction in ('discarded', 'unsorted')) as has_given_discards,
        flatten(list(flags)) as part_flags
    from international.parts
    group by all
),

unnamed as (
    select stock, year, bool_or(has_own and not is_named) as is_unnamed from international.countries
    group by all
),

landed as (
    select distinct stock, year, true as has_landings from results.landings_coverage
)

select
    stock, year, (countries + (own_flags is not null)::integer)::integer as n, weight_t,
    has_given_discards or coalesce(has_own_discards, false) as has_discards,
    list_sort(list_distinct(part_flags || coalesce(own_flags, []) || [
        case when not has_discards then 'discards_unknown' end,
        case when is_unnamed then 'own_country_not_set' end,
        case when has_landings and own_flags is null then 'own_catch_missing' end
    ])) as flags
from parts
inner join unnamed using (stock, year)
left join own using (stock, year)
left join landed using (stock, year)
