-- One row per survey and year with valid tows that recorded only some species, at the first of them.
select
    'warning' as severity, 'survey_tows' as table_name, file_id, min(row_number) as row_number,
    'all_species' as column_name, 'false' as value,
    format('{} tow(s) of {} {} recorded only some species. ', count(*), survey, year)
    || 'A species with no row there counts as zero, which is wrong if it was not looked for: '
    || 'give it rows in survey_catches with an empty count.' as message
from tows.records
where valid and not all_species
group by survey, year, file_id
