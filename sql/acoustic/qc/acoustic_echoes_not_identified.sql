-- One row per series, or stratum of one, whose echoes cannot be turned into fish though the survey has hauls or target
-- strengths. It stands at the first of those echoes.
-- - own_check_name: The name of the check in qc.findings, in place of the name of this view.
with echoes as (
    select survey, year, series, stratum, min({ 'file_id': file_id, 'row_number': row_number }) as place
    from acoustic.samples
    where
        density > 0 and exclusion is null
        and ((survey, year) in (select (survey, year) from acoustic.hauls) or survey in (
            select survey from acoustic.target_strengths
        ))
    group by all
),

faults as (
    select
        min(place) as place, 'acoustic_no_target_strength' as own_check_name, 'series' as column_name, series as value,
        format('"{}" has echoes and no row in target_strengths, so it gives no numbers or tonnes. ', series)
        || 'Add a row for each of its species, and write this name in their column series.' as message
    from echoes
    anti join acoustic.target_strengths using (survey, year, series)
    group by survey, year, series
    union all
    select
        place, 'acoustic_echo_without_fish', 'density', null,
        format('stratum "{}" has echoes of "{}" that no haul with measured fish identifies, ', stratum, series)
        || 'so they are left out of the numbers and tonnes. Assign it a haul in acoustic_assignments.'
    from echoes
    where (survey, year, series, stratum) in (
        select (survey, year, series, stratum) from acoustic.assignments
        where tow is null and echo_share > 0
    )
)

select
    'warning' as severity, 'acoustic_samples' as table_name,
    place['file_id'] as file_id, place['row_number'] as row_number, own_check_name, column_name, value, message
from faults
