-- One row per stock and year, landed or observed at sea, that has a length-weight relation W = a L^b.
-- It is that of stocks, else that of species, else a fit on logarithms to that year's specimens, else to every year's.
-- - group_key: Species, stock and year as one list.
-- - weights_from: Where the relation comes from, in words.
-- - weight_a: Factor a, which gives a mean weight in grams from millimetres.
-- - weight_b: Exponent b.
-- - weight_cv: CV of a weight: as species gives it, or that of a fit at its most precise length.
-- - centre_mm: That length, in mm.
-- - b_se: Standard error of a fitted exponent.
-- - shortest_mm: Shortest specimen of a fit, in mm.
-- - longest_mm: Longest specimen of a fit, in mm.
with caught as (
    select species, stock, year from landings.groups
    union
    select species, stock, year(date)::integer from counted.observed_catches
    inner join raw.observed_trips using (trip)
),

weighed as (
    select
        species, caught.stock, caught.year, is_own_year, middle_mm, count, ln(middle_mm) as x, ln(weight_g) as y
    from counted.specimens as specimens
    inner join caught using (species)
    cross join (values (true), (false)) as choices (is_own_year)
    where
        middle_mm between 1e-3 and 1e6 and weight_g between 1e-9 and 1e9 and count between 1e-9 and 1e9
        and (specimens.stock = caught.stock) is not false and (specimens.year = caught.year or not is_own_year)
),

-- Decimals add up to the same digits in any order, so the same specimens never make a result stale.
sums as (
    select
        species, stock, year, is_own_year, count(*) as records,
        min(middle_mm) as shortest_mm, max(middle_mm) as longest_mm,
        sum(count::decimal(38, 16))::double as n,
        sum((count * x)::decimal(38, 16))::double / n as mean_x,
        sum((count * y)::decimal(38, 16))::double / n as mean_y,
        sum((count * x * x)::decimal(38, 16))::double - n * mean_x * mean_x as xx,
        sum((count * x * y)::decimal(38, 16))::double - n * mean_x * mean_y as xy,
        sum((count * y * y)::decimal(38, 16))::double - n * mean_y * mean_y as yy
    from weighed
    group by species, stock, year, is_own_year
),

fits as (
    select *, xy / xx as b, greatest(yy - xy * xy / xx, 0) as squares from sums
    where n >= 30 and records >= 5 and xx > 1e-9
),

choices as (
    select
        species, caught.stock, year, listed.weight_a, listed.weight_b, weight_cv, 'the table stocks' as weights_from,
        (listed.stock is null)::integer as place
    from caught
    inner join raw.stocks as listed using (species)
    left join raw.species using (species)
    where (listed.stock = caught.stock) is not false
    union all by name
    select species, stock, year, weight_a, weight_b, weight_cv, 'the table species' as weights_from, 2 as place
    from caught
    inner join raw.species using (species)
    union all by name
    select
        -- Half the scatter of the logarithms turns the median weight into the mean.
        species, stock, year, exp(mean_y - b * mean_x + squares / n / 2) as weight_a, b as weight_b,
        sqrt(squares / (records - 2) / n) as weight_cv, sqrt(squares / (records - 2) / xx) as b_se,
        exp(mean_x) as centre_mm, shortest_mm, longest_mm, 4 - is_own_year::integer as place,
        case when is_own_year then 'the specimens of that year' else 'the specimens of all years' end as weights_from
    from fits
    -- Otherwise the specimens span too few lengths to show the exponent, or some are far too heavy or light.
    where b between 2 and 4 and squares / (records - 2) / xx < 0.3 * 0.3
)

select
    [species, stock, year::varchar] as group_key, weights_from, weight_a, weight_b, weight_cv, centre_mm, b_se,
    shortest_mm, longest_mm
from choices
where weight_a > 0 and weight_b between 1 and 5
qualify row_number() over (partition by species, stock, year order by place) = 1
