-- One row per group that has ages: the length classes of its key, and how its animals were aged.
-- The classes are the widest that either the lengths or the aged fish were recorded in. Lengths with no class width are
-- put in classes of 10 or 5 mm if they go in such steps or are long enough, and otherwise of 1 mm.
-- Where a survey ages everything, animals keep their own ages. Otherwise the aged ones are a sample that makes the key.
-- - key_width_mm: Width of a class of the key, in mm.
-- - origin_mm: A lower edge of those classes, in mm.
-- - measured: Number of animals measured.
-- - ages_everything: Whether the catches are sorted by age, or nine tenths of the measured animals have an age.
with lengths as (
    select
        survey, year, species, sum(count) as measured, coalesce(sum(count) filter (where age is not null), 0) as aged,
        case
            -- The few fish that are aged are often measured more finely than the rest.
            when bool_and(length_mm % 10 = 0) filter (where age is null) then 10
            when bool_and(length_mm % 5 = 0) filter (where age is null) then 5
            when bool_and(length_mm % 5 = 0) then 5
            when avg(length_mm) >= 200 then 10
            when avg(length_mm) >= 50 then 5
            else 1
        end as step_mm
    from counted.survey_lengths
    where count > 0
    group by all
),

specimens as (
    select
        survey, year, species, max(class_width_mm) as specimen_width_mm, count(age) > 0 as has_specimens,
        arg_max(length_mm % class_width_mm, (class_width_mm, length_mm)) filter (where class_width_mm > 0)
            as specimen_origin_mm
    from counted.specimens
    where count > 0 and length_mm is not null
    group by all
),

sorted as (
    select distinct survey, year, species, true as is_sorted from counted.survey_catches
    where age is not null
)

select
    survey, year, species,
    greatest(coalesce(class_width_mm, step_mm, 1), specimen_width_mm) as key_width_mm,
    case when specimen_width_mm > coalesce(class_width_mm, 0) then specimen_origin_mm else coalesce(origin_mm, 0) end
        as origin_mm,
    coalesce(measured, 0) as measured,
    coalesce(is_sorted or aged >= 0.9 * measured, false) as ages_everything
from tows.groups
left join lengths using (survey, year, species)
left join tows.length_scales using (survey, year, species)
left join specimens using (survey, year, species)
left join sorted using (survey, year, species)
where is_sorted or aged > 0 or has_specimens
