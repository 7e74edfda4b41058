-- One row per catch that is over ten times the largest of its species in its stratum in other years, and over three
-- times the largest in the survey; at its largest row. Other catches of its own year count where those are under five.
with cells as (
    select
        survey, year, species, stratum, tow, dredge, catches.file_id, catches.row_number,
        unnest(['count', 'weight_kg']) as column_name, unnest([count, weight_kg]) as amount
    from raw.survey_catches as catches
    inner join tows.records using (survey, year, tow, dredge)
    anti join tows.identification_surveys using (survey)
    where valid
),

catches as (
    select
        survey, year, species, stratum, tow, dredge, column_name, sum(amount) as amount,
        arg_max({ 'file_id': file_id, 'row_number': row_number }, (amount, row_number)) as place
    from cells
    where amount > 0
    group by survey, year, species, stratum, tow, dredge, column_name
),

years as (
    select
        survey, species, column_name, year,
        -- In a first year the largest catch is held against the second.
        coalesce(max(max(amount)) over other_years, list_extract(max(amount, 2), 2)) as survey_record
    from catches
    group by survey, species, column_name, year
    window other_years as (
        partition by survey, species, column_name order by year
        rows between unbounded preceding and unbounded following exclude current row
    )
),

large as (
    select survey, year, species, stratum, column_name, amount, place
    from catches
    inner join years using (survey, species, column_name, year)
    where amount > 3 * survey_record
),

compared as (
    select
        large.place, stratum, species, column_name, large.amount,
        case
            when count(*) filter (where others.year != large.year) >= 5
                then max(others.amount) filter (where others.year != large.year)
            when count(*) >= 10 then max(others.amount)
        end as stratum_record
    from large
    inner join catches as others using (survey, species, column_name, stratum)
    where others.place != large.place
    group by large.place, stratum, species, column_name, large.amount
)

select
    'warning' as severity, 'survey_catches' as table_name,
    place['file_id'] as file_id, place['row_number'] as row_number,
    column_name, format('{:.12g}', amount) as value,
    format('{} is {:.0f} times the largest other catch ', value, amount / stratum_record)
    || format('of "{}" in stratum "{}". Check it and its unit, or accept it if it is real.', species, stratum)
        as message,
    '' as finding_key, 'record' as extent
from compared
where amount > 10 * stratum_record
