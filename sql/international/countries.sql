-- One row per stock, year and country that submitted a catch: whether that is this project's own catch again.
-- It is if the settings name the country, or if it has no code. With no setting, it is if its landings are within 2%
-- of ours in the quarters that it covers; with one, only if stocktake wrote exactly our landings.
-- - has_own: Whether this project has its own catch at age of the stock and year.
-- - has_own_discards: Whether that catch includes its discards.
-- - is_named: Whether the settings say which country this project is of.
-- - is_own: Whether the submission is this project's own catch.
-- - is_doubtful: Whether stocktake wrote it, and nothing tells if that was this project.
with own as (
    select stock, year, true as has_own, not bool_or(list_contains(flags, 'discards_unknown')) as has_own_discards
    from international.own_catch
    group by all
),

submitted as (
    select
        stock, year, country, sum(weight_kg) filter (where fraction in ('landed', 'bms')) as submitted_kg,
        bool_or(is_from_stocktake) as is_from_stocktake,
        list(
            case season[1]
                when 'Q' then try_cast(season[2:] as integer) else (try_cast(season[2:] as integer) + 2) // 3
            end
        )
        filter (where fraction = 'landed') as quarters
    from (
        from raw.submitted_catches
        union all by name
        select stock, year, country from raw.catch_at_age
    )
    where country is not null
    group by all
),

compared as (
    select
        submitted.stock, submitted.year, country, is_from_stocktake,
        abs(submitted_kg / nullif(sum(landed_kg), 0) - 1) as gap
    from submitted
    left join results.landings_coverage as landed
        on
            submitted.stock = landed.stock and submitted.year = landed.year
            and (list_contains(quarters, landed.quarter) or list_count(quarters) < len(quarters))
    group by submitted.stock, submitted.year, country, is_from_stocktake, submitted_kg
),

settings as (
    select max(value) filter (where name = 'international.own_country') as own_country from meta.settings
)

select
    stock, year, country, coalesce(has_own, false) as has_own, coalesce(has_own_discards, false) as has_own_discards,
    own_country is not null as is_named,
    coalesce(
        has_own and (
            upper(country) in ('NA', upper(own_country))
            or case when own_country is null then gap < 0.02 else is_from_stocktake and gap < 1e-6 end
        ),
        false
    ) as is_own,
    coalesce(has_own and is_from_stocktake and not (is_named or is_own), false) as is_doubtful
from compared
left join own using (stock, year)
cross join settings
