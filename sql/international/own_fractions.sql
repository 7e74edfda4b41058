-- One row per stock, year, fraction and age of this project's own catch, which can lend its ages to other countries.
-- - fraction: Part of the catch: landed or discarded.
-- - count: Number of fish.
-- - weight_g: Their mean weight, in g.
-- - is_plus_group: Whether the age includes all older ones.
-- - covered_t: The weight that the numbers of all ages stand for, in tonnes.
with numbers as (
    select species, stock, year, 'landed' as fraction, age, estimate as count, flags from results.landings_by_age
    union all
    select species, stock, year, 'discarded', age, estimate, flags from results.discards_by_age
    where measure = 'abundance'
),

means as (
    select species, stock, year, 'landed' as fraction, age, measure, estimate from results.landings_means_at_age
    union all
    select species, stock, year, 'discarded', age, measure, estimate from results.discards_means_at_age
),

weights as (
    select species, stock, year, fraction, sum(covered_t) over (partition by stock, year, fraction) as covered_t
    from results.sum_of_products
    semi join numbers using (species, stock, year, fraction)
    where covered_t > 0
)

select
    stock, year, fraction, age, count, estimate as weight_g, list_contains(flags, 'plus_group') as is_plus_group,
    covered_t
from numbers
inner join means using (species, stock, year, fraction, age)
inner join weights using (species, stock, year, fraction)
semi join international.own_catch using (stock, year)
where measure = 'weight'
