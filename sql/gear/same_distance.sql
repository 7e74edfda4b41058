-- One row per pair and age group, under the first filter: both gears went as far, and one of them caught something
-- (Vigneau et al. 2001, section 2.4.1.1).
-- - age_group: An age, the fully selected ages together as in "3+", or all for animals with no age.
-- - relative_catch: (N1 - N2) / (N1 + N2), where N1 is the small gear's catch and N2 the large gear's.
with groups as (
    select
        survey, year, species, tow, small_gear, large_gear, small_fill,
        case when age >= selected_age then selected_age || '+' else coalesce(age::varchar, 'all') end as age_group,
        sum(small_caught) as small_caught,
        sum(large_caught) as large_caught
    from gear.paired_classes
    cross join gear.settings
    where is_same_distance
    group by all
)

select *, (small_caught - large_caught) / (small_caught + large_caught) as relative_catch
from groups
where small_caught + large_caught > 0
