-- One row per group, quantity and stratum with a catch: sums of the tows' densities, with no correction for the gear.
-- Each year is divided by the root of its total: a rich year is partly a larger stock, and partly a lucky tow.
-- - quantity: 'abundance' or 'biomass'.
-- - positive_tows: Number of tows with a catch.
-- - density_sum: Σ y over those tows, on that scale.
-- - square_sum: Σ y² over those tows, on that scale.
with densities as (
    select
        survey, year, species, stratum, unnest(['abundance', 'biomass']) as quantity,
        unnest([sum(count), sum(weight_kg)]) / any_value(swept_km2) as density
    from counted.survey_catches
    inner join survey.sound_tows using (survey, year, tow)
    where list_contains(dredges, dredge)
    group by survey, year, species, stratum, tow
),

sums as (
    select
        survey, year, species, quantity, stratum,
        count(*) as positive_tows, sum(density) as density_sum, sum(density * density) as square_sum
    from densities
    where density between 1e-15 and 1e15
    group by all
),

efforts as (
    select survey, year, stratum, count(*) as tows from survey.sound_tows
    group by all
),

scaled as (
    select *, sum(area_km2 * density_sum / tows) over (partition by survey, year, species, quantity) as total
    from sums
    inner join efforts using (survey, year, stratum)
    inner join tows.strata using (survey, year, stratum)
    anti join qc.findings
        on severity = 'error' and table_name = 'survey_catches' and scope = [survey, year::varchar, species]
    where area_km2 between 1e-15 and 1e15
)

select
    survey, year, species, quantity, stratum, positive_tows,
    density_sum / sqrt(total) as density_sum, square_sum / total as square_sum
from scaled
