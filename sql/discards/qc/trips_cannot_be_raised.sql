-- One row per stratum whose observed trips cannot be raised in the way that the settings ask for, at one of its trips.
-- - own_check_name: Name of the check.
with faulty as (
    select
        *, format('{} in {}', stock, year) as catch,
        raise_by = 'landings' and fault = 'exceeds_fleet' as is_stock_error,
        raise_by = 'days_at_sea' and fault = 'no_observed_size' as lacks_days,
        concat_ws(', ', 'quarter ' || quarter, 'métier ' || metier, 'area ' || area) as names,
        case when names = '' then '' else ' (' || names || ')' end as place
    from discards.strata
    where is_chosen and fault is not null
),

worded as (
    select
        *,
        case
            when fault = 'exceeds_fleet'
                then
                    format('the observed trips have {:.6g} ', observed_size)
                    || case raise_by when 'landings' then 'kg landed of ' || catch else replace(raise_by, '_', ' ') end
                    || format('{}, but the whole fleet only {:.6g}. ', place, fleet_size)
                    || 'Check the units, and that the fleet''s figures are complete.'
            when fault = 'no_fleet_size' and raise_by = 'landings'
                then
                    format('there is no weight landed of {}{} to raise the observed trips to. ', catch, place)
                    || 'Give it in landing_totals or sales under the same names (for SDEF, load with --split), '
                    || 'or change raise_by or strata under [discards].'
            when fault = 'no_fleet_size'
                then
                    format('fleet_effort has no {} in {}{} to raise the observed trips to. ', raise_by, year, place)
                    || 'Add them under the same names, or change raise_by or strata under [discards].'
            when raise_by = 'landings'
                then
                    format('the observed trips landed no {}{}, so they cannot be raised by landings. ', catch, place)
                    || 'Add their landed fraction, or load fleet_effort and set raise_by = "trips" under [discards].'
            else
                'is empty, so its stratum cannot be raised by days at sea. Fill it in, or change raise_by.'
        end as message
    from faulty
),

-- An error in one stock's landings stands at a catch of that stock, so that it holds back no other.
placed as (
    select
        worded.*, 'observed_catches' as table_name, file_id, row_number, 'trip' as column_name, trip as value
    from worded
    inner join counted.observed_catches using (species, stock)
    where is_stock_error and trip = first_trip
    union all
    select worded.*, 'observed_trips', file_id, row_number, 'trip', trip
    from worded
    inner join raw.observed_trips on first_trip = trip
    where not (is_stock_error or lacks_days)
    union all
    select worded.*, 'observed_trips', file_id, row_number, 'days_at_sea', null
    from worded
    inner join raw.observed_trips on year = year(date)
    where lacks_days and days_at_sea is null and hauls_observed > 0
)

select
    case when fault = 'exceeds_fleet' then 'error' else 'warning' end as severity, table_name, file_id, row_number,
    column_name, value, message,
    concat_ws(' ', case when raise_by = 'landings' then stock else raise_by end, year, fault, place) as finding_key,
    case when fault = 'exceeds_fleet' then 'observed_exceeds_fleet' else 'trips_cannot_be_raised' end as own_check_name
from placed
-- Effort is the same for every stock, so its faults are told once.
qualify lacks_days or row_number() over (partition by finding_key order by value, file_id, row_number) = 1
