-- One row per catch whose count is just ten or a hundred times the animals measured, in a survey that mostly measures
-- whole catches of that species, and has measured larger ones whole.
with measured as (
    select survey, year, species, tow, dredge, sum(count) as measured
    from counted.survey_lengths
    group by all
    having measured > 0 and count(coalesce(raising_factor, subsample_fraction)) = 0
),

caught as (
    select
        survey, year, species, measured, sum(count) as caught, count(*) as parts,
        arg_max({ 'file_id': file_id, 'row_number': row_number, 'count': count }, (count, row_number)) as largest
    from counted.survey_catches
    inner join measured using (survey, year, species, tow, dredge)
    group by survey, year, species, tow, dredge, measured
),

compared as (
    select
        *,
        measured - (caught - largest['count']) as meant,
        avg((caught = measured)::integer) over same_year as whole_share,
        max(case when caught = measured then caught end) over same_year as largest_whole
    from caught
    window same_year as (partition by survey, year, species)
)

select
    'warning' as severity, 'survey_catches' as table_name,
    largest['file_id'] as file_id, largest['row_number'] as row_number,
    'count' as column_name, format('{:.12g}', largest['count']) as value,
    format('{:.12g} were caught and {:.12g} measured, though most such catches are measured whole. ', caught, measured)
    || 'Check the count, or accept this if the catch was subsampled.' as message,
    '' as finding_key, 'record' as extent, format('{:.12g}', meant) as suggestion
from compared
where
    whole_share >= 2 / 3 and measured <= 1.5 * largest_whole
    and largest['count'] in (10 * meant, 100 * meant) and meant > 0
