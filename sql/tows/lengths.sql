-- One row per dredge, species, part, age and length measured, on its group's one scale: see tows.length_scales.
-- Animals that were measured in another way keep their number, and take the lengths of the rest of the group.
-- - length_mm: Lower edge of the group's class, in mm; the length as recorded where classes have no width.
-- - middle_mm: Middle of the class that the animals were recorded in, in mm. Weights and efficiencies are taken there.
-- - is_long_enough: Whether they reach the exploitable length. A class that holds that length is shared out.
-- - raising_factor: Animals caught per animal measured: as given, or else 1 / subsample_fraction.
-- - measured: Number of animals measured.
with recorded as (
    select
        survey, year, species, tow, dredge, part, other_name, sex, size_category, age,
        lengths.length_mm as edge_mm, middle_mm, count,
        coalesce(raising_factor, 1 / nullif(subsample_fraction, 0)) as raising_factor,
        coalesce(lower(lengths.length_type) != scales.length_type, false) as is_other_type
    from counted.survey_lengths as lengths
    left join tows.length_scales as scales using (survey, year, species)
    where count > 0
),

mixed_groups as (
    select survey, year, species from recorded
    where is_other_type
),

lenders as (
    select
        survey, year, species, edge_mm, middle_mm,
        sum(count * coalesce(raising_factor, 1)) as raised,
        raised / sum(raised) over (partition by survey, year, species) as share
    from recorded
    semi join mixed_groups using (survey, year, species)
    where not is_other_type
    group by survey, year, species, edge_mm, middle_mm
),

alike as (
    select * exclude (is_other_type) from recorded
    where not is_other_type
    union all by name
    select
        recorded.* exclude (is_other_type, edge_mm, middle_mm, count),
        lenders.edge_mm,
        lenders.middle_mm,
        count * share as count
    from recorded
    inner join lenders using (survey, year, species)
    where is_other_type
),

classed as (
    select
        alike.*,
        coalesce(round(origin_mm + floor((middle_mm - origin_mm) / class_width_mm) * class_width_mm, 9), edge_mm)
            as length_mm,
        case
            when exploitable_length_mm is null or edge_mm >= exploitable_length_mm then 1
            when middle_mm = edge_mm then 0
            else greatest(1 - (exploitable_length_mm - edge_mm) / (2 * (middle_mm - edge_mm)), 0)
        end as long_share
    from alike
    left join tows.length_scales using (survey, year, species)
    left join raw.species using (species)
)

select
    survey, year, species, tow, dredge, part, other_name, sex, size_category, age, length_mm, middle_mm,
    is_long_enough, raising_factor,
    sum(count * case when is_long_enough then long_share else 1 - long_share end) as measured
from classed
cross join (values (true), (false)) as sides (is_long_enough)
where case when is_long_enough then long_share > 0 else long_share < 1 end
group by all
