-- One row per count that is far above what the other dredges of its tow caught of that species and age, given how those
-- dredges usually compare. Half an animal is added to each count, so that an empty dredge has a ratio.
with paired as (
    select survey, year, tow, dredge, coalesce(gear, dredge) as gear from tows.efforts
    qualify count(*) over (partition by survey, year, tow) > 1
),

caught as (
    select
        survey, year, species, age, tow, dredge, gear, sum(count) as caught, sum(abundance_share) as share,
        arg_max({ 'file_id': file_id, 'row_number': row_number, 'count': count }, (count, row_number)) as largest
    from tows.catch_shares
    inner join paired using (survey, year, tow, dredge)
    where abundance_share > 0
    group by survey, year, species, age, tow, dredge, gear
),

ratios as (
    select
        *, sum(caught) over (partition by survey, year, species, age, tow) - caught as beside,
        ln((caught + 0.5) / (beside + 0.5)) as log_ratio
    from caught
),

compared as (
    select
        *, log_ratio - median(log_ratio) over alike as log_excess, caught / exp(log_excess) as expected,
        -- Counts of a few animals vary by chance alone.
        sqrt(pow(1.4826 * mad(log_ratio) over alike, 2) + 1 / (beside + 0.5)) as log_spread,
        count(*) over alike as pairs
    from ratios
    window alike as (partition by survey, year, species, age, gear)
)

select
    'warning' as severity, 'survey_catches' as table_name,
    largest['file_id'] as file_id, largest['row_number'] as row_number,
    'count' as column_name, format('{:.12g}', largest['count']) as value,
    format('{:.12g} were caught, against {:.12g} in the rest of the tow, ', caught, beside)
    || format('from which about {:.0f} would be expected. Check the counts of every dredge.', expected) as message,
    '' as finding_key, 'record' as extent, expected / 2 as usual_low, expected * 2 as usual_high
from compared
cross join checks.settings
where
    pairs >= 5 and beside > 0
    and log_excess > ln(far_factor)
    and log_excess / log_spread > case when share >= material_effect / 5 then 0.7 else 1 end * deviations
