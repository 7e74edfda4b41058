-- One row per stratum and age (NULL for all): σ of the paper's rule for next year's tows (Vigneau et al. 2001,
-- equation 1). The index is the number on the ground in the survey's mean swept area, so the 1 is about one animal.
-- - log_sd: Standard deviation of ln(1 + index) over the stratum's tows; NULL with one tow.
with areas as (
    select survey, year, species, avg(swept_area_km2) as mean_km2
    from survey.dredges
    where exclusion is null and not is_unfished_zero
    group by all
),

densities as (
    select survey, year, species, tow, class, age, density
    from survey.tow_densities
    where measure = 'abundance' and (breakdown = 'all' or (breakdown = 'age' and age is not null))
),

classes as (
    select distinct survey, year, species, class, age from densities
)

select
    survey, year, species, stratum, classes.age,
    round(stddev_samp(ln(1 + coalesce(density, 0) * mean_km2)), 12) as log_sd
from survey.tows
inner join areas using (survey, year, species)
inner join classes using (survey, year, species)
left join densities using (survey, year, species, tow, class)
where quantity = 'abundance'
group by all
