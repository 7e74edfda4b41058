-- One row per group, index and valid tow that has its effort, whether or not it caught the species.
-- - quantity: abundance or biomass.
-- - rate: Animals or kg caught per unit of effort, with no correction for the gear; NULL where that is unknown.
-- - square_size: The weight of its square in the stratum, as for the totals.
with caught as (
    select
        survey, year, species, tow, dredge, true as has_catch,
        case when count(caught) = count(*) then sum(caught) end as animals,
        case when count(on_deck_kg) = count(*) then sum(on_deck_kg) end as kg
    from survey.valid_classes
    group by all
),

towed as (
    select
        survey, year, species, per, stratum, square, tow, coalesce(max(square_area_km2), 1) as square_size,
        case when bool_or(has_catch and animals is null) then null else coalesce(sum(animals / effort / dredges), 0) end
            as animal_rate,
        case when bool_or(has_catch and kg is null) then null else coalesce(sum(kg / effort / dredges), 0) end
            as kg_rate
    from survey.index_dredges
    left join caught using (survey, year, species, tow, dredge)
    group by all
)

select
    survey, year, species, per, stratum, square, tow, square_size,
    unnest(['abundance', 'biomass']) as quantity, unnest([animal_rate, kg_rate]) as rate
from towed
