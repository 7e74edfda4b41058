-- One row per analysis.
-- - catch_years: The years whose catch it averages.
-- - has_discards: Whether observers recorded discards in any of those, whether or not the analysis takes them.
select
    group_key, species, stock, year, list(catch_year order by catch_year) as catch_years,
    group_key in (select group_key from cohort.observed_years) as has_discards
from cohort.years
group by group_key, species, stock, year
