-- One row per doubted record and total that rests on it. The effect of a warning is worked out from these.
-- - table_name: Input table of the record.
-- - group_key: Key of the group whose total it is.
-- - total: The total, in words.
-- - record_share: Share of the total that rests on the record.
-- - sample_share: Share that rests on the whole sample that the record is part of.
-- - not_moved_by: A column of the record that has no part in this total.
with of_animals as (
    select
        'survey_catches' as table_name, survey, year, species, recorded_species, tow, dredge, file_id, row_number,
        abundance_share, biomass_share
    from tows.catch_shares
    union all by name
    select 'survey_lengths' as table_name, * from tows.length_shares
),

of_samples as (
    select
        table_name, survey, year, species, tow, dredge,
        sum(abundance_share) as tow_abundance, sum(biomass_share) as tow_biomass
    from of_animals
    group by all
),

judged as (
    select
        *,
        (
            count_if(table_name = 'survey_lengths') over same_group
            >= 0.9 * count_if(table_name = 'survey_catches') over same_group
        ) = (table_name = 'survey_lengths') as is_better
    from of_samples
    window same_group as (partition by survey, year, species)
),

of_tows as (
    select
        'survey_tows' as table_name, survey, year, species, file_id, row_number,
        -- The lengths allow for the gear, but they are shares of the measured catches only.
        arg_max(tow_abundance, is_better) as abundance_share, arg_max(tow_biomass, is_better) as biomass_share
    from judged
    inner join tows.rough_raisings using (survey, year, tow, dredge)
    group by survey, year, species, file_id, row_number
),

doubted as (
    select * from (
        select * from of_animals
        inner join of_samples using (table_name, survey, year, species, tow, dredge)
        union all by name
        select *, abundance_share as tow_abundance, biomass_share as tow_biomass from of_tows
    )
    semi join meta.doubted_records using (table_name, file_id, row_number)
)

select
    table_name, file_id, row_number, recorded_species, [survey, year::varchar, species] as group_key,
    'the ' || unnest(['abundance', 'biomass']) || ' of ' || species || ' in ' || year as total,
    unnest([abundance_share, biomass_share]) as record_share, unnest([tow_abundance, tow_biomass]) as sample_share,
    unnest(['weight_kg', case when table_name = 'survey_catches' then 'count' end]) as not_moved_by
from doubted
