-- One row per group that has ages, design, measure, tow, sex, length and own age: what is to be shared between ages.
-- - per: The index's unit of effort; '' for the totals.
-- - age: The animals' own age in years, up to the plus group; NULL where they have none, or take theirs from the key.
-- - key_length_mm: Lower edge of the key's length class, in mm; NULL where they have no length.
-- - density: Individuals or tonnes per km² for a total; individuals or kg per unit of effort for an index.
-- - high_beta_density: The part of the density for which β is above 20.
with of_totals as (
    select
        survey, year, species, '' as per, measure, quantity, tow, sex, own_age, length_mm, middle_mm,
        lengths_from, is_high_beta, density
    from survey.measure_densities
    semi join survey.key_scales using (survey, year, species)
),

of_indices as (
    select
        survey, year, species, per, unnest(['abundance', 'biomass']) as measure, tow, sex, age as own_age,
        length_mm, middle_mm, lengths_from,
        unnest([caught / effort / dredges, on_deck_kg / effort / dredges]) as density
    from survey.valid_classes
    semi join survey.key_scales using (survey, year, species)
    inner join survey.index_dredges using (survey, year, species, tow, dredge)
)

select
    survey, year, species, per, measure, coalesce(quantity, measure) as quantity, tow, sex, length_mm, middle_mm,
    case
        -- Only an animal's own age can make it exploitable, so there it keeps that age.
        when own_age is not null and (ages_everything or not uses_keys or (measure != quantity and exploitable_age > 0))
            then least(own_age, plus_groups.plus_group)
    end as age,
    round(origin_mm + floor((middle_mm - origin_mm) / key_width_mm + 1e-9) * key_width_mm, 9) as key_length_mm,
    lengths_from, sum(density) as density, coalesce(sum(density) filter (where is_high_beta), 0) as high_beta_density
from (
    select * from of_totals
    union all by name
    select * from of_indices
)
inner join survey.key_scales using (survey, year, species)
inner join survey.plus_groups as plus_groups using (survey, year, species)
left join raw.species using (species)
cross join survey.settings
where density > 0 and isfinite(density)
group by all
