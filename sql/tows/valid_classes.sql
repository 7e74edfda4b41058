-- One row per catch of a valid dredge, and sex, age and length within it.
-- A catch with no measured animal takes the nearest length distribution: the dredge's unmatched lengths, then for
-- that age the stratum's with the same gear, the survey's with the same gear, and the survey's with any gear.
-- Lengths of the same part, such as the same size category, come before those of any part.
-- A dredge with a swept area borrows only from others that have one.
-- - is_swept: Whether the dredge has a swept area, and so counts in the totals. The others count only in indices.
-- - length_mm: Lower edge of the length class, in mm; NULL where there are no lengths to go by.
-- - lengths_from: own, dredge, stratum, survey or other_gears; NULL where there are no lengths to go by.
-- - share: The class's share of the animals in its catch.
-- - catch_count: Number of animals in the whole catch; NULL where it is unknown.
-- - catch_weight_kg: Weight of the whole catch, in kg; NULL where it was not weighed.
-- - catch_sex: Sex of the catch; NULL where it was not sorted by sex.
with dredges as (
    select
        survey, year, species, stratum, tow, dredge, coalesce(gear, '') as gear, exclusion is null as is_swept,
        swept_area_km2
    from tows.dredges
    where exclusion is null or exclusion like '%swept_area'
),

catches as (
    select
        dredges.*, part, sex as catch_sex, catch_age, caught, weight_kg, measured,
        coalesce(catch_age::varchar, '') as age_key
    from tows.raising_ratios
    inner join dredges using (survey, year, species, tow, dredge)
    where caught is distinct from 0
),

unmeasured as (
    select * from catches
    where measured is null
),

classes as (
    select dredges.*, part, catch_age, is_unmatched, sex, age, length_mm, middle_mm, is_long_enough, raised
    from tows.measured_classes
    inner join dredges using (survey, year, species, tow, dredge)
),

-- Animals lend their lengths to catches of their age, and their lengths and ages to catches not sorted by age.
lenders as (
    select *, unnest(list_distinct(['', age::varchar])) as age_key
    from classes
    semi join unmeasured using (survey, year, species)
),

needs as (
    select distinct survey, year, species, is_swept from unmeasured
),

distributions as (
    select
        survey, year, species, sex, age, length_mm, middle_mm, is_long_enough, source, needs.is_swept,
        -- A long tow catches more of the same animals, so tows lend in proportion to their densities.
        sum(case when needs.is_swept and swept_area_km2 > 0 then raised / swept_area_km2 else raised end) as raised
    from (
        select
            *, unnest([
                case when is_unmatched then ['dredge', tow, dredge, age_key] end,
                case when is_unmatched and age is null then ['dredge', tow, dredge] end,
                case when part != '' then ['stratum', stratum, gear, age_key, part] end,
                case when part != '' then ['survey', gear, age_key, part] end,
                case when part != '' then ['other_gears', age_key, part] end,
                ['stratum', stratum, gear, age_key], ['survey', gear, age_key], ['other_gears', age_key]
            ]) as source
        from lenders
    ) as lent
    inner join needs using (survey, year, species)
    where source is not null and (lent.is_swept or not needs.is_swept)
    group by all
),

borrowers as (
    select * from (
        select
            *, unnest([1, 2, 3, 4, 5, 6, 7, 8]) as distance, unnest([
                ['dredge', tow, dredge, age_key], ['dredge', tow, dredge],
                ['stratum', stratum, gear, age_key, part], ['survey', gear, age_key, part],
                ['other_gears', age_key, part],
                ['stratum', stratum, gear, age_key], ['survey', gear, age_key], ['other_gears', age_key]
            ]) as source
        from unmeasured
    )
    semi join distributions using (survey, year, species, source, is_swept)
    qualify row_number() over (partition by survey, year, species, tow, dredge, part, age_key order by distance) = 1
),

lengths as (
    select
        survey, year, species, tow, dredge, part, coalesce(catch_age::varchar, '') as age_key,
        sex, age, length_mm, middle_mm, is_long_enough, raised, 'own' as lengths_from
    from classes
    where not is_unmatched
    union all
    select
        survey, year, species, tow, dredge, part, age_key,
        sex, age, length_mm, middle_mm, is_long_enough, raised, source[1] as lengths_from
    from borrowers
    inner join distributions using (survey, year, species, source, is_swept)
)

select
    survey, year, species, stratum, tow, dredge, catch_age,
    coalesce(catch_age, age) as age, length_mm, lengths_from,
    coalesce(raised / sum(raised) over (partition by survey, year, species, tow, dredge, part, age_key), 1) as share,
    caught as catch_count, weight_kg as catch_weight_kg,
    part, catch_sex, coalesce(catch_sex, sex) as sex, middle_mm, is_long_enough, is_swept
from catches
left join lengths using (survey, year, species, tow, dredge, part, age_key)
