-- One row per tow with a position that caught a species, or that is left out of its estimate, and measure.
-- - density: Individuals or tonnes per km²; NULL where the tow is left out.
with placed as (
    select survey, year, tow from survey.tow_positions
    where lat is not null
),

used as (
    select survey, year, species, quantity as measure, tow from survey.tows
)

select survey, year, species, measure, tow, density
from survey.tow_densities
semi join placed using (survey, year, tow)
semi join used using (survey, year, species, measure, tow)
where breakdown = 'all' and density is distinct from 0
union all
select survey, year, species, measure, tow, null
from (
    select distinct survey, year, species, measure from used
)
inner join placed using (survey, year)
anti join used as of_tow using (survey, year, species, measure, tow)
