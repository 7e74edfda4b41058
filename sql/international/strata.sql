-- One row per submitted stratum that has a weight: whether it counts, and what it lacks.
-- - is_counted: False where this project's own estimate takes its place.
-- - has_ages: Whether catch_at_age has numbers for it.
-- - has_own_ages: Whether those are from its own samples, and not raised from like strata.
-- - lacks_discards: Whether it is of landings, and the country gives no discards that cover it.
with aged as (
    select stock, year, country, [fraction, season, metier, area] as stratum, count(ages_from) = 0 as has_own_ages
    from raw.catch_at_age
    group by all
),

weighed as (
    select *, [fraction, season, metier, area] as stratum from raw.submitted_catches
)

select
    stock, year, country, fraction, season, metier, area, weight_kg,
    not is_own or (fraction = 'discarded' and not has_own_discards) as is_counted,
    has_own_ages is not null as has_ages, coalesce(has_own_ages, false) as has_own_ages,
    fraction = 'landed' and weight_kg > 0 and not exists (
        select 1 from weighed as other
        where
            other.stock = weighed.stock and other.year = weighed.year and other.country = weighed.country
            and other.fraction = 'discarded' and (other.season = weighed.season) is not false
            and (other.metier = weighed.metier) is not false and (other.area = weighed.area) is not false
    ) as lacks_discards
from weighed
inner join international.countries using (stock, year, country)
left join aged using (stock, year, country, stratum)
