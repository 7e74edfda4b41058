-- One row per doubted record and total that rests on it. The effect of a warning is worked out from these.
-- A box stands for an equal part of what its port landed in that quarter and category, and a fish for part of its box.
-- - table_name: Input table of the record.
-- - recorded_species: Always NULL, since a row gives one record.
-- - group_key: Key of the group whose total it is.
-- - total: The total, in words.
-- - record_share: Share of the total that rests on the record.
-- - sample_share: Share that rests on the whole sample that the record is part of.
-- - not_moved_by: A column of the record that has no part in this total.
with strata as (
    select
        species, stock, year, [port, quarter::varchar, coalesce(category, '')] as stratum,
        coalesce(sum(share) filter (where table_name = 'landing_totals'), sum(share)) as stratum_share
    from landings.weight_shares
    group by all
),

sampled as (
    select
        species, stock, year, port, date, recorded_species, recorded_box,
        [port, quarter(date)::varchar, coalesce(category, '')] as stratum
    from landings.box_origins
),

box_shares as (
    select
        species as counted_species, stock as counted_stock, year, port, date, recorded_species as species,
        recorded_box as box, stratum_share / count(*) over (partition by species, stock, year, stratum) as box_share
    from sampled
    inner join strata using (species, stock, year, stratum)
),

measured as (
    select port, date, species, box, sum(count) as fish from raw.box_fish
    where count > 0
    group by all
),

shares as (
    select table_name, file_id, row_number, species, stock, year, share as record_share, share as sample_share
    from landings.weight_shares
    union all
    select 'boxes', file_id, row_number, counted_species, counted_stock, year, box_share, box_share as whole
    from raw.boxes
    inner join box_shares using (port, date, species, box)
    union all
    select 'box_fish', file_id, row_number, counted_species, counted_stock, year, box_share * count / fish, box_share
    from raw.box_fish
    semi join meta.doubted_records using (file_id, row_number)
    inner join box_shares using (port, date, species, box)
    inner join measured using (port, date, species, box)
)

select
    table_name, file_id, row_number, null::varchar as recorded_species, [species, stock, year::varchar] as group_key,
    'the landings of ' || stock || ' in ' || year as total, record_share, sample_share, null::varchar as not_moved_by
from shares
semi join meta.doubted_records using (table_name, file_id, row_number)
