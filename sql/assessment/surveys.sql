-- One row per stock and survey of our own whose index at age follows it. These are the surveys that the settings name.
-- By default they are all the surveys of its species, unless that has other stocks or a model.cfg lacks the survey.
-- - species: Code or name of the species in that survey.
-- - per: Unit of effort of the index: as set, or else the one that the most years have.
-- - season: Part of the year that has passed at the survey, where the settings give it.
with fields as (
    select
        regexp_extract(name, '(?s)^assessment\.stocks\.(.*?)\.surveys(?:\.(.*)\.(\w+))?$', ['stock', 'survey', 'field'])
            as place,
        value
    from meta.settings
    where starts_with(name, 'assessment.stocks.')
),

named as (
    select
        place['stock'] as stock, place['survey'] as survey,
        max(value) filter (where place['field'] = 'species') as own_species,
        max(value) filter (where place['field'] = 'per') as own_per,
        max(value) filter (where place['field'] = 'season')::double as season
    from fields
    where place['survey'] != '' or value is not null
    group by all
),

indexed as (
    select survey, species, per, count(distinct year) as years
    from results.survey_index_by_age
    where measure = 'abundance' and age is not null and estimate > 0
    group by all
),

configured as (
    select stock, coalesce(survey, '') as survey from raw.assessment_options
    where option = 'keyVarObs'
),

linked as (
    select stock, survey, coalesce(own_species, species) as species, own_per, season
    from named
    inner join assessment.stocks using (stock)
    where has_ages and survey != ''
    union
    select stock, survey, species, null, null
    from assessment.stocks as stocks
    inner join indexed using (species)
    anti join named using (stock)
    where has_ages and is_only_stock and (
        stock not in (select configured.stock from configured)
        or [stock, survey] in (select [configured.stock, configured.survey] from configured)
    )
)

select stock, linked.survey, linked.species, per, season
from linked
left join indexed
    on linked.survey = indexed.survey and linked.species = indexed.species and coalesce(own_per, per) = per
qualify row_number() over (
    partition by stock, linked.survey order by years desc, list_position(['km2', 'hour', 'nmi'], per)
) = 1
