-- One row per catch whose classes cannot be added into those of its cohort analysis: at the class that is out of step
-- or, for landings, at the row of stocks.
with given as (
    select
        species, stock, year, length_mm, step_mm, class_width_mm, terminal_length_mm,
        min(length_mm) over (partition by species, stock) as first_mm,
        coalesce(step_mm, min(step_mm) over (partition by species, stock)) as own_step_mm
    from cohort.given_catches
    inner join cohort.parameters using (species, stock)
),

-- Each amount must be a whole number of steps.
amounts as (
    select
        'catch_at_length' as table_name, file_id, row_number, 'length_mm' as column_name, own_step_mm as step_mm,
        unnest([given.length_mm - first_mm, class_width_mm, terminal_length_mm - first_mm]) as amount_mm,
        unnest(['the distance of this class from the first', 'class_width_mm', 'the distance to terminal_length_mm'])
            as what,
        [given.species, given.stock, given.year::varchar] as catch_key
    from given
    inner join raw.catch_at_length as listed
        on
            given.species = listed.species and given.stock = coalesce(listed.stock, listed.species)
            and given.year = listed.year and given.length_mm = listed.length_mm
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
    || 'Give classes of one width, and a class width and terminal length that fall on their bounds.' as message
from amounts
where abs(amount_mm / step_mm - round(amount_mm / step_mm)) > 1e-6
group by table_name, file_id, column_name, step_mm, what, catch_key
