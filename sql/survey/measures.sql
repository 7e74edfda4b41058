-- One row per group and measure estimated for it.
-- - measure: abundance, biomass, exploitable_abundance or exploitable_biomass.
-- - quantity: abundance or biomass. A tow can be left out of one and kept in the other.
-- - unit: Unit of the measure's totals.
with known (measure, quantity, unit) as (
    values
    ('abundance', 'abundance', 'individuals'),
    ('biomass', 'biomass', 'tonnes'),
    ('exploitable_abundance', 'abundance', 'individuals'),
    ('exploitable_biomass', 'biomass', 'tonnes')
)

select survey, year, species, measure, quantity, unit
from tows.groups
left join raw.species using (species)
cross join known
where measure = quantity or exploitable_age is not null or exploitable_length_mm is not null
