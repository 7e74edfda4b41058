-- One row per group with lengths in valid tows: the one kind of length, and the one set of classes, that it uses.
-- - length_type: Total where any animal was measured so, or else the commonest kind; NULL where none is stated.
-- - has_other_types: Whether some animals were measured in another way.
-- - class_width_mm: Width of the narrowest class that holds whole classes of every width recorded, in mm.
-- - has_unstated_type: Whether animals with no length_type are taken to be of a kind that is not total length.
-- - origin_mm: A lower edge of those classes, in mm.
-- - is_regrouped: Whether some lengths were recorded in other classes than these.
with valid_dredges as (
    select survey, year, tow, dredge from raw.survey_tows
    where valid
),

recorded as (
    select survey, year, species, lower(length_type) as kind, class_width_mm as width_mm, length_mm, count
    from counted.survey_lengths
    semi join valid_dredges using (survey, year, tow, dredge)
    where count > 0
),

kinds as (
    select survey, year, species, kind as length_type, count(*) over in_group > 1 as has_other_types
    from recorded
    where kind is not null
    group by survey, year, species, kind
    window in_group as (partition by survey, year, species)
    qualify row_number() over (in_group order by kind != 'total', sum(count) desc, kind) = 1
),

widths as (
    select
        survey, year, species, length_type, has_other_types,
        list(distinct width_mm) filter (where width_mm > 0) as widths_mm,
        max({ 'width': width_mm, 'edge': length_mm }) filter (where width_mm > 0) as widest,
        max(length_mm) filter (where width_mm is null) as longest_exact_mm,
        count(distinct round(length_mm / width_mm - floor(length_mm / width_mm + 1e-6), 4) + 0) > 1 as are_shifted,
        length_type != 'total' and bool_or(kind is null) as has_unstated_type
    from recorded
    left join kinds using (survey, year, species)
    where (kind = length_type) is not false
    group by survey, year, species, length_type, has_other_types
),

multiples as (
    select
        *,
        list_filter([1, 2, 3, 4, 5], lambda times: list_bool_and(list_transform(
            widths_mm,
            lambda width: abs(times * widest['width'] / width - round(times * widest['width'] / width)) < 1e-6
        ))) as fitting
    from widths
)

select
    survey, year, species, length_type, coalesce(has_other_types, false) as has_other_types,
    widest['width'] * coalesce(fitting[1], 1) as class_width_mm,
    widest['edge'] % widest['width'] as origin_mm,
    coalesce(len(widths_mm) > 1 or are_shifted or longest_exact_mm > class_width_mm, false) as is_regrouped,
    coalesce(has_unstated_type, false) as has_unstated_type
from multiples
