-- One row per trip, catch or set of lengths at sea that cannot go with the others.
-- - own_check_name: Name of the check.
with trips as (
    select trip, hauls_made, hauls_observed, trips.file_id, trips.row_number, count(distinct haul) as hauls_listed
    from raw.observed_trips as trips
    left join raw.observed_catches using (trip)
    group by all
),

fish as (
    select catch_key, file_id, min(row_number) as row_number from counted.observed_lengths
    where count > 0
    group by all
),

catches as (
    select *, fraction = 'discarded' and catch_key in (select catch_key from fish) as has_lengths
    from counted.observed_catches
),

faults as (
    select
        'observed_trips' as table_name, file_id, row_number,
        case
            when hauls_observed > hauls_made
                then [
                    'more_hauls_observed_than_made', 'error', 'hauls_observed', hauls_observed::varchar,
                    format('{} hauls observed, but only {} made. Correct one of the two.', hauls_observed, hauls_made)
                ]
            when hauls_listed > hauls_observed
                then [
                    'more_hauls_listed_than_observed', 'error', 'hauls_observed', hauls_observed::varchar,
                    format(
                        '{} hauls observed, but observed_catches has {} for this trip. ', hauls_observed, hauls_listed
                    )
                    || 'Correct the number, or remove the catches of hauls that were not fully observed.'
                ]
            when hauls_observed = 0
                then [
                    'trip_without_observed_haul', 'warning', 'hauls_observed', '0',
                    'is 0, so this trip is no sample and is left out. Give the hauls observed, even if they were empty.'
                ]
        end as fault
    from trips
    union all
    select
        'observed_catches', file_id, min(row_number),
        [
            'catch_of_unknown_trip', 'error', 'trip', trip,
            format('"{}" is not in observed_trips, so its {} cannot be raised. ', trip, species)
            || 'Correct its name, or add the trip and load again.'
        ]
    from raw.observed_catches
    anti join raw.observed_trips using (trip)
    group by file_id, trip, species
    union all
    select
        'observed_lengths', file_id, row_number,
        [
            'lengths_without_weight', 'error', 'haul', catch_key[2],
            format('observed_catches has no {} {} in haul {} ', catch_key[4], catch_key[3], catch_key[2])
            || format('of trip {}, so these lengths have no weight to raise them. ', catch_key[1])
            || 'Add that catch with its weight, or correct the trip, haul, fraction or size category.'
        ]
    from fish
    anti join catches using (catch_key)
    union all
    select
        'observed_catches', file_id, row_number,
        case
            when weight_kg = 0 or measured_weight_kg = 0
                then [
                    'lengths_without_weight', 'error',
                    case when weight_kg = 0 then 'weight_kg' else 'measured_weight_kg' end, '0',
                    'is 0, but fish of this catch were measured, and their lengths cannot be raised. Give the weight.'
                ]
            when measured_weight_kg > 1.02 * weight_kg
                then [
                    'measured_exceeds_catch', 'error', 'measured_weight_kg', measured_weight_kg::varchar,
                    format('{} kg measured in a catch of {} kg. Correct one of the two.', measured_weight_kg, weight_kg)
                ]
        end
    from catches
    where has_lengths
    union all
    select
        'observed_catches', file_id, min(row_number),
        [
            'lengths_without_weight', 'warning', 'measured_weight_kg', null,
            format('is empty for {} discarded catch(es) of {} that have lengths, ', count(*), recorded_species)
            || 'so all their fish are taken to have been measured. If only a part was, give the weight of that part.'
        ]
    from catches
    where has_lengths and measured_weight_kg is null and weight_kg > 0
    group by file_id, recorded_species
)

select
    fault[2] as severity, table_name, file_id, row_number, fault[3] as column_name, fault[4] as value,
    fault[5] as message, fault[1] as own_check_name
from faults
where fault is not null
