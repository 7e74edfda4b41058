-- One row per box that a sampling design weights: its weight, and how much of what was declared it stands for.
-- - covered_share: Share of its first unit's weight of the species that lies in strata with lengths.
-- - lacks_stratum: Whether its scheme has a stratum that was never sampled and has no weight. Nothing stands for that.
-- - design_flags: Reasons for caution that its design gives.
with gaps as (
    select * from landings.design_gaps
),

boxes as (
    select weights.*, category
    from landings.design_weights as weights
    inner join counted.boxes using (port, date, species, box)
    semi join counted.box_fish using (port, date, species, box)
),

first_units as (
    select scheme, year, first_unit, species, sum(design_weight * weight_kg) as covered_kg
    from boxes
    -- A category that is a stratum of the landings has its own total, so it takes no share from the others.
    where category is null
    group by all
),

shares as (
    select scheme, year, first_unit, species, covered_kg / (covered_kg + sum(raised_kg)) as covered_share
    from first_units
    inner join gaps using (scheme, year, first_unit, species)
    group by scheme, year, first_unit, species, covered_kg
),

-- The gaps that no share allows for.
others as (
    select
        scheme, year, boxes.species,
        bool_or(is_never_sampled and raised_kg is null) as lacks_stratum
    from (select distinct scheme, year, species, category is null as is_pooled from boxes) as boxes
    inner join gaps using (scheme, year)
    where
        (gaps.species is null or (gaps.species = boxes.species and is_pooled))
        and not (raised_kg is not null and exists (
            select 1 from shares
            where
                shares.scheme = gaps.scheme and shares.year = gaps.year and shares.first_unit = gaps.first_unit
                and shares.species = gaps.species
        ))
    group by all
)

select
    port, date, species, box, max(design_weight) as design_weight, bool_and(is_complete) as is_complete,
    coalesce(min(covered_share) filter (where category is null), 1) as covered_share,
    coalesce(bool_or(lacks_stratum), false) as lacks_stratum,
    [
        case when not bool_and(is_complete) then 'design_incomplete' end,
        case when not bool_and(is_random) then 'not_random' end,
        case when bool_or(is_miscounted) then 'miscounted_units' end,
        case when count(others.lacks_stratum) > 0 then 'design_gaps' end
    ] as design_flags
from boxes
left join shares using (scheme, year, first_unit, species)
left join others using (scheme, year, species)
group by port, date, species, box
