-- One row per group, stratum and row of mean_weights that applies to them.
-- - year: Year of the survey.
-- - listed_year: Year of the row of mean_weights; NULL where it is for all.
-- - listed_region: Region of the row of mean_weights; NULL where it is for all.
-- - listed_stratum: Stratum of the row of mean_weights; NULL where it is for all.
-- - specificity: Rank of the row; the highest wins. A stratum counts for most, then a region, then a year.
select
    survey, strata.year, species, strata.stratum, age, weight_g,
    listed.year as listed_year,
    listed.region as listed_region,
    listed.stratum as listed_stratum,
    4 * (listed.stratum is not null)::integer
    + 2 * (listed.region is not null)::integer
    + (listed.year is not null)::integer as specificity,
    weight_se_g
from tows.groups
inner join tows.strata as strata using (survey, year)
inner join raw.mean_weights as listed using (species)
where
    (listed.year is null or listed.year = strata.year)
    and (listed.region is null or listed.region = strata.region)
    and (listed.stratum is null or listed.stratum = strata.stratum)
