-- One row per stock and observed trip of its year, raised to all its hauls. A trip with no record of it is a zero.
-- - stratum: Its quarter, métier and area, with '' for each that is unknown or makes no strata.
-- - month: Month of the trip.
-- - landed_kg: Weight landed, in kg.
-- - discarded_kg: Weight discarded, in kg.
-- - with_lengths_kg: The part of that weight that is from catches with lengths, in kg.
-- - measured_fish: Number of discarded fish measured.
-- - is_taken_as_whole: Whether a catch has lengths and no measured weight, so that all its fish are taken as measured.
-- - is_mixed: Whether the trip fished in several of the métiers or areas that make strata.
with caught as (
    select
        species, stock, trip,
        sum(weight_kg * to_trip) filter (where fraction = 'landed') as landed_kg,
        sum(weight_kg * to_trip) filter (where fraction = 'discarded') as discarded_kg,
        sum(weight_kg * to_trip) filter (where fraction = 'discarded' and measured_fish > 0) as with_lengths_kg,
        sum(measured_fish) filter (where fraction = 'discarded') as measured_fish,
        bool_or(fraction = 'discarded' and measured_fish > 0 and measured_weight_kg is null) as is_taken_as_whole
    from discards.catches
    group by all
),

trips as (
    select *, year(date)::integer as year from raw.observed_trips
    where hauls_observed > 0
)

select
    species, stock, year, trip,
    [
        case when by_quarter then quarter(date)::varchar else '' end,
        coalesce(case when by_metier then metier end, ''),
        coalesce(case when by_area then area end, '')
    ] as stratum,
    month(date)::integer as month, hauls_made, hauls_observed, days_at_sea,
    coalesce(landed_kg, 0) as landed_kg,
    coalesce(discarded_kg, 0) as discarded_kg,
    coalesce(with_lengths_kg, 0) as with_lengths_kg,
    coalesce(measured_fish, 0) as measured_fish,
    coalesce(is_taken_as_whole, false) as is_taken_as_whole,
    coalesce(is_mixed and (by_metier or by_area), false) as is_mixed
from discards.groups
inner join trips using (year)
left join caught using (species, stock, trip)
cross join discards.settings
