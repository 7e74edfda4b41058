-- One row per group of over 50 samples whose five largest hold more than half of its total: the largest.
with shares as (
    select survey, year, series, max(survey_largest_share) as share
    from acoustic.stratum_sums
    where period = 'all'
    group by all
    having sum(samples) > 50
)

select
    'warning' as severity, 'acoustic_samples' as table_name, file_id, row_number, 'density' as column_name,
    density::varchar as value,
    format('{} is the largest of {} {}, whose total rests on a few samples: ', density, survey, year)
    || format('five hold {:.0f}% of it. Check that they are fish, and not the seabed or noise.', 100 * share)
        as message,
    'record' as extent
from acoustic.samples
inner join shares using (survey, year, series)
where share > 0.5 and exclusion is null
qualify row_number() over (partition by survey, year, series order by density desc, file_id asc, row_number asc) = 1
