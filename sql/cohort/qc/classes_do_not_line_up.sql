-- One row per catch whose classes cannot be added into those of its cohort analysis: at the class that is out of step
-- or, for landings, at the row of stocks.
with given as (
    select
        species, stock, year, length_mm, step_mm, width_mm, gap_mm, class_width_mm, terminal_length_mm,
        min(length_mm) over (partition by species, stock) as first_mm,
        coalesce(step_mm, min(step_mm) over (partition by species, stock)) as own_step_mm
    from cohort.given_catches
    inner join cohort.parameters using (species, stock)
),

located as (
    select given.*, file_id, row_number, listed.class_width_mm is not null as has_width
    from given
    inner join counted.catch_at_length as listed
        on
            given.species = listed.species and given.stock = coalesce(listed.stock, listed.species)
            and given.year = listed.year and given.length_mm = listed.length_mm
),

-- A class of given width may neither reach into the next, nor hold a bound of the analysis.
straddling as (
    select
        *,
        coalesce(terminal_length_mm, first_mm) as origin_mm,
        origin_mm + (floor((length_mm - origin_mm) / class_width_mm + 1e-9) + 1) * class_width_mm as next_bound_mm,
        case
            when width_mm > gap_mm + 1e-6 then length_mm + gap_mm
            when length_mm >= terminal_length_mm then null
            else least(next_bound_mm, terminal_length_mm)
        end as bound_mm
    from located
    where has_width
),

-- Without widths, each amount must be a whole number of steps.
amounts as (
    select
        'catch_at_length' as table_name, file_id, row_number, 'length_mm' as column_name, own_step_mm as step_mm,
        unnest([length_mm - first_mm, class_width_mm, terminal_length_mm - first_mm]) as amount_mm,
        unnest(['the distance of this class from the first', 'class_width_mm', 'the distance to terminal_length_mm'])
            as what,
        [species, stock, year::varchar] as catch_key
    from located
    where not has_width
    union all
    select
        'stocks', file_id, row_number, unnest(['class_width_mm', 'terminal_length_mm']), settings.class_width_mm,
        unnest([listed.class_width_mm, listed.terminal_length_mm]), 'it', []
    from cohort.parameters as parameters
    inner join raw.stocks as listed
        on parameters.species = listed.species and parameters.listed_stock is not distinct from listed.stock
    semi join cohort.catch_years as years
        on parameters.species = years.species and parameters.stock = years.stock and not years.is_given
    cross join landings.settings as settings
)

select
    'error' as severity, table_name, file_id, min(row_number) as row_number, column_name,
    format('{:.6g}', arg_min(amount_mm, row_number)) as value,
    format('the catch is in classes of {:.6g} mm, and {} is not a multiple of that. ', step_mm, what)
    || 'Give class_width_mm if the classes differ, and a class width and terminal length that fall on their bounds.'
        as message
from amounts
where abs(amount_mm / step_mm - round(amount_mm / step_mm)) > 1e-6
group by table_name, file_id, column_name, step_mm, what, catch_key
union all
select
    'error',
    'catch_at_length',
    file_id,
    min(row_number),
    'class_width_mm',
    format('{:.6g}', arg_min(width_mm, row_number)),
    format(
        'this class spans {:.6g} mm, where the next class or one of the analysis starts. ',
        arg_min(bound_mm, row_number)
    )
    || 'Correct its width, or give a class width and terminal length in stocks that fall on the bounds.'
from straddling
where bound_mm < length_mm + width_mm - 1e-6
group by species, stock, year, file_id
