-- One row per age of each part of an international catch: this project's own, each submitted stratum, and the weight
-- of each country that has no ages at all for a fraction. That takes the numbers per kilogram of everyone's catch of
-- the same fraction. Fish landed below the minimum size take those of the discards, if no one has their ages.
-- - country: Country; NULL for this project's own estimate.
-- - source: own, submitted, or lent by the other countries.
with given as (
    select numbers.* from raw.catch_at_age as numbers
    inner join international.countries using (stock, year, country)
    where not is_own or (fraction = 'discarded' and not has_own_discards)
),

lenders as (
    select stock, year, fraction, age, count, weight_g, is_plus_group from given
    semi join international.strata using (stock, year, country, fraction)
    union all
    select * exclude (covered_t) from international.own_fractions
),

lent_weights as (
    select stock, year, fraction, weight_kg from international.strata
    where is_counted and has_ages
    union all
    select stock, year, fraction, 1000 * max(covered_t) from international.own_fractions
    group by all
),

lending as (
    select stock, year, fraction as lender, sum(weight_kg) as lender_kg from lent_weights
    group by all
    having lender_kg > 0
),

borrowers as (
    select stock, year, country, fraction, lender, sum(weight_kg) / lender_kg as times
    from international.strata
    inner join lending using (stock, year)
    where is_counted and not has_ages and (lender = fraction or (fraction = 'bms' and lender = 'discarded'))
    group by stock, year, country, fraction, lender, lender_kg
    qualify row_number() over (partition by stock, year, country, fraction order by lender = fraction desc) = 1
)

select 'own' as source, * exclude (flags) from international.own_catch
semi join international.groups using (stock, year)
union all by name
select
    'submitted' as source, stock, year, country, fraction, age, count, se, weight_g, is_plus_group, ages_from,
    coalesce(landed_share, case fraction when 'discarded' then 0 when 'landed' then 1 when 'bms' then 1 end)
        as landed_share
from given
union all by name
select
    'lent' as source,
    borrowers.stock,
    borrowers.year,
    country,
    borrowers.fraction,
    age,
    count * times as count,
    weight_g,
    is_plus_group, case borrowers.fraction when 'discarded' then 0 when 'unsorted' then null else 1 end as landed_share
from borrowers
inner join lenders on borrowers.stock = lenders.stock and borrowers.year = lenders.year and lender = lenders.fraction
where times > 0
