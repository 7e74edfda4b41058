-- One row per doubted record of discards and total that rests on it. The effect of a warning is worked out from these.
-- A catch stands for its share of the weight that the observed trips discarded, and a fish for part of its catch.
-- - table_name: Input table of the record.
-- - recorded_species: Always NULL, since a row gives one record.
-- - group_key: Key of the group whose total it is.
-- - total: The total, in words.
-- - record_share: Share of the total that rests on the record.
-- - sample_share: Share that rests on the whole sample that the record is part of.
-- - not_moved_by: A column of the record that has no part in this total.
with discarded as (
    select
        species, stock, year, catch_key, measured_fish,
        weight_kg * to_trip / nullif(sum(weight_kg * to_trip) over (partition by species, stock, year), 0) as share
    from discards.catches
    where fraction = 'discarded' and weight_kg between 0 and 1e15
),

records as (
    select 'observed_catches' as table_name, file_id, row_number, catch_key, null as count
    from counted.observed_catches
    union all
    select 'observed_lengths', file_id, row_number, catch_key, count from counted.observed_lengths
)

select
    table_name, file_id, row_number, null::varchar as recorded_species, [species, stock, year::varchar] as group_key,
    'the discards of ' || stock || ' in ' || year as total,
    share * coalesce(count / measured_fish, 1) as record_share, share as sample_share, null::varchar as not_moved_by
from records
semi join meta.doubted_records using (table_name, file_id, row_number)
inner join discarded using (catch_key)
