-- One row per doubted sample: its share of the densities of its series. The effect of a warning comes from these.
-- - table_name: Input table of the record.
-- - recorded_species: Always NULL, since a series has no species.
-- - group_key: Key of the group whose total it is.
-- - total: The total, in words.
-- - record_share: Share of the total that rests on the record.
-- - sample_share: The same.
-- - not_moved_by: Always NULL, since each column of a sample has a part in the total.
with shares as (
    select
        survey, year, series, file_id, row_number,
        density / sum(density) over (partition by survey, year, series) as share
    from acoustic.samples
    where density > 0 and exclusion is null
)

select
    'acoustic_samples' as table_name, file_id, row_number, null::varchar as recorded_species,
    [survey, year::varchar, series] as group_key, concat_ws(' ', 'the acoustic total of', survey, year) as total,
    share as record_share, share as sample_share, null::varchar as not_moved_by
from shares
semi join meta.doubted_records using (file_id, row_number)
