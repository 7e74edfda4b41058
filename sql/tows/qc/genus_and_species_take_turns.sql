-- One row per survey and genus that is recorded in some years or tows where one of its species is in others; at the
-- first record of the genus. A tow that names only the genus is a false zero for the species.
with recorded as (
    select 'survey_catches' as table_name, survey, year, tow, species, file_id, row_number
    from counted.survey_catches
    where count > 0 or weight_kg > 0
    union all
    select 'survey_lengths', survey, year, tow, species, file_id, row_number
    from counted.survey_lengths
    anti join counted.survey_catches using (survey, year, tow, species)
),

names as (
    select
        species, replace(coalesce(scientific_name, species), '_', ' ') as name,
        lower(regexp_extract(name, '^[A-Z][a-z]{3,}')) as genus,
        regexp_matches(name, '^[A-Za-z]+( spp?\.?)?$') as is_genus
    from (select distinct species from recorded)
    left join raw.species using (species)
    where genus != ''
),

tows as (
    select
        survey, genus, year, tow, bool_or(is_genus) as has_genus, bool_or(not is_genus) as has_species,
        min(species) filter (where not is_genus) as member,
        min({ 'year': year, 'table': table_name, 'file_id': file_id, 'row_number': row_number, 'name': species })
        filter (where is_genus) as place
    from recorded
    inner join names using (species)
    group by all
),

years as (
    select
        survey, genus, year, min(member) as member, min(place) as place, count(*) as tow_count,
        avg((not has_species)::integer) as genus_share
    from tows
    group by all
)

select
    'warning' as severity, min(place)['table'] as table_name, min(place)['file_id'] as file_id,
    min(place)['row_number'] as row_number, 'species' as column_name, min(place)['name'] as value,
    format('"{}" and its species, such as "{}", take turns in {}: ', value, min(member), survey)
    || format('{:.0f}% of their tows name only the genus in {}, ', 100 * max(genus_share), arg_max(year, genus_share))
    || 'and are zeros for the species. If they are the same animals, join the names with count_as in species.'
        as message,
    '' as finding_key
from years
group by survey, genus
having count(member) > 0 and max(genus_share) filter (where tow_count >= 2) >= 0.25
