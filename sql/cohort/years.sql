-- One row per analysis and year whose catch it averages: by default its own year alone.
-- - group_key: Species, stock and year of the analysis, as one list.
-- - year: Year of the analysis: the last of those that it averages.
-- - catch_year: Year of the catch.
with years as (
    select * from cohort.catch_years
    semi join cohort.parameters using (species, stock)
),

settings as (
    select max(value) filter (where name = 'cohort.mean_of_years')::integer as span from meta.settings
)

select
    [species, stock, analysed.year::varchar] as group_key, species, stock, analysed.year,
    caught.year as catch_year, caught.is_given
from years as analysed
inner join years as caught using (species, stock)
cross join settings
where caught.year between analysed.year - span + 1 and analysed.year
