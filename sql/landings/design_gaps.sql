-- One row per stratum of a sampling design that was declared and gave no lengths: no unit of it was observed, or its
-- samples have no measured fish.
-- - unit: Its first unit.
-- - first_unit: The unit of the first stage that it lies in; NULL for a stratum of the first stage.
-- - is_observed: Whether its samples were weighed.
-- - raised_kg: The weight that it stands for in the whole scheme, in kg; NULL where none is declared.
-- - is_never_sampled: Whether no stratum of this name and stage gave lengths anywhere in the scheme and year.
with measured as (
    select distinct port, date, species, box, true as has_fish from counted.box_fish
    where count > 0
),

units as (
    select
        ratios.*, first_unit,
        -- A unit that was not observed carries all the weight that it stands for.
        coalesce(above.design_weight, 1) * ratios.weight_kg * case when observed then selection_ratio else 1 end
            as raised_kg,
        observed and (ratios.box is null or has_fish is not null) as is_sampled
    from landings.selection_ratios as ratios
    left join measured using (port, date, species, box)
    left join landings.design_weights as above
        on ratios.scheme = above.scheme and ratios.year = above.year and ratios.parent = above.unit
    where ratios.parent is null or above.unit is not null
),

strata as (
    select
        scheme, year, parent, stage, stratum, species, first_unit, min(unit) as unit, min(stock) as stock,
        bool_or(observed) as is_observed, bool_or(is_sampled) as is_sampled,
        case
            when is_observed then sum(raised_kg) filter (where observed)
            when count(raised_kg) = count(*) then sum(raised_kg)
        end as raised_kg
    from units
    group by scheme, year, parent, stage, stratum, species, recorded_species, first_unit
)

select
    scheme, year, parent, stage, stratum, species, stock, first_unit, unit, is_observed, raised_kg,
    not bool_or(is_sampled) over (partition by scheme, year, stage, stratum, species) as is_never_sampled
from strata
qualify not is_sampled and raised_kg is distinct from 0
