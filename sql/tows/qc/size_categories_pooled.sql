-- One row per group and file whose size categories are raised by one ratio, at the first such length.
select
    'warning' as severity, 'survey_lengths' as table_name, file_id, min(row_number) as row_number,
    'subsample_fraction' as column_name, null::varchar as value,
    format('is empty in {} tow(s) where "{}" was sorted by size and not all measured, ', count(distinct tow), species)
    || 'so all categories are raised alike. Give each its subsample_fraction, or its own row in survey_catches.'
        as message
from counted.survey_lengths
semi join tows.pooled_categories using (survey, year, species, tow, dredge)
where coalesce(raising_factor, subsample_fraction) is null
group by survey, year, species, file_id
