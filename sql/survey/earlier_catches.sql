-- One row per group, quantity and stratum towed in its last ten earlier years with a catch: the moments of those tows.
-- They are rounded, so that the order of a sum cannot make a published result stale.
-- - first_year: The first of those years.
-- - tows: Number of tows in the stratum in those years, with or without a catch.
-- - quantity: 'abundance' or 'biomass'.
-- - positive_tows: Number of those tows with a catch.
-- - mean_density: Their mean density, on the scale of survey.yearly_catches.
-- - mean_square: The mean of their squared densities.
with caught as (
    select * from survey.yearly_catches
),

years as (
    select distinct survey, year, species, quantity from caught
),

pairs as (
    select survey, groups.year, species, quantity, earlier.year as earlier_year
    from tows.groups as groups
    inner join years as earlier using (survey, species)
    where earlier.year < groups.year
    qualify row_number() over (partition by survey, groups.year, species, quantity order by earlier.year desc) <= 10
),

efforts as (
    select survey, year as earlier_year, stratum, count(*) as tows from survey.sound_tows
    group by all
),

sums as (
    select * exclude (year), year as earlier_year from caught
)

select
    [survey, year::varchar, species] as group_key, survey, year, species, quantity, stratum,
    min(earlier_year) as first_year, sum(tows)::integer as tows,
    coalesce(sum(positive_tows), 0)::integer as positive_tows,
    (coalesce(sum(density_sum), 0) / sum(tows))::float as mean_density,
    try_cast(coalesce(sum(square_sum), 0) / sum(tows) as float) as mean_square
from pairs
inner join efforts using (survey, earlier_year)
left join sums using (survey, earlier_year, species, quantity, stratum)
group by survey, year, species, quantity, stratum
