-- One row per record whose age is far from that of animals of about its length, or far above all other ages of its
-- species. One year is added to each age before they are compared, so that age 0 has a ratio.
with aged as (
    select table_name, species, year, length_mm, age, file_id, row_number from checks.measured_animals
    where age between 0 and 600
    union all
    select 'survey_catches', species, year, null, age, file_id, row_number from raw.survey_catches
    where age between 0 and 600 and (count > 0 or weight_kg > 0)
),

cells as (
    select species, year, length_mm, age, count(*) as records from aged
    group by all
),

at_length as (
    select distinct
        species, length_mm, sum(records) over nearby as records, count(*) over nearby as cells,
        quantile_cont(ln(age + 1), [0.25, 0.5, 0.75]) over nearby as quartiles
    from cells
    where length_mm is not null
    window nearby as (partition by species order by ln(length_mm) range between 0.1 preceding and 0.1 following)
),

ages as (
    select
        species, age, lag(age) over (partition by species order by age) as next_age,
        sum(sum(records)) over (partition by species order by age desc) as records_from,
        sum(sum(records)) over (partition by species) as all_records
    from cells
    group by species, age
),

gaps as (
    select species, min(age) as apart_age, min(next_age) as oldest_age
    from ages
    cross join checks.settings
    where
        records_from <= least(greatest(all_records / 500, 2), all_records / 5)
        and age + 1 >= (next_age + 1) * (1 + far_factor) / 2 and age >= next_age + 7
    group by species
),

measured as (
    select species, year, list(distinct age) as measured_ages from cells
    where length_mm is not null
    group by all
),

doubted as (
    select
        length_mm is null and not list_contains(measured_ages, age) as lacks_lengths,
        cells.* exclude (records), oldest_age, exp(quartiles[2]) - 1 as usual_age,
        coalesce(
            at_length.records >= 10 and cells >= 4 and abs(age - usual_age) >= 4
            and abs(ln(age + 1) - quartiles[2])
            > greatest(deviations * (quartiles[3] - quartiles[1]) / 1.349, ln(far_factor)),
            false
        ) as is_odd_for_length
    from cells
    left join at_length using (species, length_mm)
    left join gaps using (species)
    left join measured using (species, year)
    cross join checks.settings
    where is_odd_for_length or age >= apart_age
)

select distinct
    'warning' as severity, table_name, file_id, row_number, 'age' as column_name, aged.age::varchar as value,
    case
        when is_odd_for_length
            then format('{} years is far from the {:.0f} usual at {:.12g} mm. ', value, usual_age, aged.length_mm)
        else format('{} years is far above the other "{}", whose oldest is {}. ', value, aged.species, oldest_age)
    end
    || case
        when lacks_lengths then 'None of this age was measured, so a gear that selects by size leaves its tow out. '
        else ''
    end
    || 'Check the age. If it is a code for an unknown age, leave the cell empty.' as message,
    '' as finding_key, case when lacks_lengths then 'sample' else 'record' end as extent,
    case when is_odd_for_length then usual_age / 2 - 1 else 0 end as usual_low,
    case when is_odd_for_length then usual_age * 2 + 1 else oldest_age end as usual_high
from aged
inner join doubted
    on
        aged.species = doubted.species and aged.age = doubted.age and aged.year is not distinct from doubted.year
        and aged.length_mm is not distinct from doubted.length_mm
