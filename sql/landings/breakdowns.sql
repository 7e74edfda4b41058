-- One row per stock and way in which its fish are classed before they are raised.
-- - breakdown: length; age, where aged fish are raised directly; or month, for lengths that are to be centred.
with landed as (
    select distinct species, stock from landings.box_origins
),

analysed as (
    select distinct species, landed.stock, true as has_growth
    from landed
    inner join raw.stocks as stocks using (species)
    where (stocks.stock = landed.stock) is not false and linf_mm is not null
)

select species, stock, breakdown
from landed
left join analysed using (species, stock)
cross join (values ('length'), ('age'), ('month')) as breakdowns (breakdown)
cross join landings.settings
where
    breakdown = 'length'
    or (breakdown = 'age' and raises_ages)
    or (breakdown = 'month' and has_growth and centres_lengths)
