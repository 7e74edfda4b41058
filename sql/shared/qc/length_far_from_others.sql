-- One row per tow or box whose longest animal is over three times as long as, or under a fifth of, what is usual for
-- the longest in ten or more samples of its species. A short one must also lie below nearly all the others' shortest.
-- Up to two fifths of five or more samples are also listed, where a gap parts them from the rest, five times away.
with samples as (
    select
        'survey_lengths' as table_name, species, count(*) as length_count,
        min(length_mm) as shortest_mm, max(length_mm) as longest_mm,
        arg_max({ 'file_id': file_id, 'row_number': row_number }, (length_mm, -row_number)) as place
    from raw.survey_lengths
    where length_mm > 0 and count > 0
    group by survey, year, tow, species
    union all
    select
        'box_fish', species, count(*), min(length_mm), max(length_mm),
        arg_max({ 'file_id': file_id, 'row_number': row_number }, (length_mm, -row_number))
    from raw.box_fish
    where length_mm > 0 and count > 0 and length_type = 'total'
    group by port, date, box, species
),

usual as (
    select
        table_name, species,
        quantile_disc(longest_mm, 0.9) as long_mm, -quantile_disc(-shortest_mm, 0.9) as short_mm
    from samples
    group by table_name, species
    having count(*) >= 10
),

steps as (
    select
        *,
        shortest_mm > 2 * max(longest_mm) over (ascending rows between unbounded preceding and 1 preceding)
            as is_after_gap
    from samples
    window ascending as (partition by table_name, species order by shortest_mm, longest_mm, place)
),

clusters as (
    select
        * exclude (is_after_gap),
        count_if(is_after_gap) over (partition by table_name, species order by shortest_mm, longest_mm, place)
            as cluster
    from steps
),

compared as (
    select
        *,
        count(*) over of_species as sample_count, median(longest_mm) over of_species as usual_longest_mm,
        count(*) over of_cluster <= 0.4 * sample_count and sample_count >= 5 as is_apart,
        median(longest_mm) over of_cluster / usual_longest_mm as cluster_ratio
    from clusters
    window of_species as (partition by table_name, species), of_cluster as (partition by table_name, species, cluster)
)

select
    'warning' as severity, table_name, place['file_id'] as file_id, place['row_number'] as row_number,
    'length_mm' as column_name, format('{:.12g}', longest_mm) as value,
    format('{} mm is the longest "{}" of its sample, against about {:.0f} mm ', value, species, usual_longest_mm)
    || 'in the others. Check the lengths of the sample, and their unit.' as message,
    length_count::varchar as finding_key, 'sample' as extent,
    usual_longest_mm / 2 as usual_low, usual_longest_mm * 2 as usual_high
from compared
left join usual using (table_name, species)
where
    longest_mm > 3 * long_mm
    or (length_count >= 3 and short_mm is not null and longest_mm < least(usual_longest_mm / 5, short_mm / 2))
    or (is_apart and (cluster_ratio > 5 or (length_count >= 3 and cluster_ratio < 0.2)))
