-- One row per record of a few animals that a wide gap parts from all others of their species, in their own and earlier
-- years. The gap is a quarter of the length above, and a half below, where young animals are often alone. It must be
-- three times as wide where there are under 30 animals.
with classes as (
    select table_name, setting, species, year, length_mm, sum(count) as animals, count(*) as records
    from checks.measured_animals
    group by all
),

ranked as (
    select
        *,
        sum(animals) over same_year as all_animals,
        sum(records) over same_year as all_records,
        sum(records) over (same_year order by length_mm) as records_up_to,
        all_records - records_up_to + records as records_from,
        length_mm / lag(length_mm) over (same_year order by length_mm) as gap_below,
        lead(length_mm) over (same_year order by length_mm) / length_mm as gap_above,
        least(greatest(all_records / 500, 4), all_records / 5) as few,
        case when all_animals >= 30 then 1 else 3 end as widening
    from classes
    window same_year as (partition by table_name, setting, species, year)
),

years as (
    select
        table_name, setting, species, year,
        min(case when records_from <= few and gap_below >= 1 + widening / 4 then length_mm end) as long_mm,
        max(case when records_up_to <= few and gap_above >= 1 + widening then length_mm end) as short_mm
    from ranked
    group by all
),

ordinary as (
    select
        table_name, setting, species, year, long_mm, short_mm,
        min(min(length_mm)) over so_far as shortest_mm, max(max(length_mm)) over so_far as longest_mm,
        quantile_cont(length_mm, [0.05, 0.95]) as usual_mm
    from classes
    inner join years using (table_name, setting, species, year)
    where (length_mm >= long_mm or length_mm <= short_mm) is not true
    group by table_name, setting, species, year, long_mm, short_mm
    window so_far as (partition by table_name, setting, species order by year)
)

select
    'warning' as severity, animals.table_name, file_id, row_number,
    'length_mm' as column_name, format('{:.12g}', length_mm) as value,
    format('{} mm stands apart from the other "{}", ', value, animals.species)
    || format('which are from {:.12g} to {:.12g} mm. Check the length.', shortest_mm, longest_mm) as message,
    '' as finding_key, 'record' as extent, usual_mm[1] as usual_low, usual_mm[2] as usual_high
from checks.measured_animals as animals
inner join ordinary
    on
        animals.table_name = ordinary.table_name and animals.setting = ordinary.setting
        and animals.species = ordinary.species and animals.year is not distinct from ordinary.year
where
    coalesce(long_mm, short_mm) is not null
    and (
        (length_mm >= long_mm and length_mm >= 1.25 * longest_mm)
        or (length_mm <= short_mm and length_mm <= shortest_mm / 2)
    )
