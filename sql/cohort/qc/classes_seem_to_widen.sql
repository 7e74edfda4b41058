-- One row per catch with no class widths whose bounds are evenly spaced over a run of two or more classes, but further
-- apart than elsewhere; at the first class of that run. The lengths between them would be taken as empty classes.
with classes as (
    select
        *,
        gap_mm > step_mm and gap_mm in (lead(gap_mm) over in_order, lag(gap_mm) over in_order) as is_in_run,
        count / nullif(sum(count) over (partition by species, stock, year), 0) as share
    from cohort.given_catches
    window in_order as (partition by species, stock, year order by length_mm)
),

runs as (
    select species, stock, year, step_mm, min(length_mm) as length_mm, arg_min(gap_mm, length_mm) as gap_mm
    from classes
    where is_in_run
    group by species, stock, year, step_mm
    -- The few fish of the tails leave gaps by chance.
    having sum(share) > 0.02
)

select
    'warning' as severity, 'catch_at_length' as table_name, file_id, row_number,
    'length_mm' as column_name, format('{:.6g}', runs.length_mm) as value,
    format('the classes seem to widen at {} mm, from {:.6g} to {:.6g} mm. ', value, step_mm, gap_mm)
    || 'Give class_width_mm. Without it, the lengths between them are taken as classes with no catch.' as message
from runs
inner join counted.catch_at_length as listed
    on
        runs.species = listed.species and runs.stock = coalesce(listed.stock, listed.species)
        and runs.year = listed.year and runs.length_mm = listed.length_mm
where class_width_mm is null
