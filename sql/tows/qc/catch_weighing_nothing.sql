-- One row per group with catches that were counted and weigh 0, at the first. They add nothing to the biomass.
select
    'warning' as severity, 'survey_catches' as table_name, file_id, min(row_number) as row_number,
    'weight_kg' as column_name, '0' as value,
    format('is 0 for {} catch(es) of {}, with {:.12g} animals in all. ', count(*), species, sum(count))
    || 'If they were not weighed, leave the cell empty.' as message
from raw.survey_catches
where count > 0 and weight_kg = 0
group by survey, year, species, file_id
