-- One row per square with a catch, measure and class: the mean of its tows, those with no catch included.
-- A square of survey.squares that has no row here has a density of 0.
select
    survey, year, species, measure, quantity, breakdown, class, age, length_mm, stratum, square, square_size,
    coalesce(sum(density / tows_in_square), 0) as density,
    coalesce(sum(high_beta_density / tows_in_square), 0) as high_beta_density,
    flatten(list(flags) filter (where len(flags) > 0)) as flags,
    sex
from survey.tow_densities
inner join survey.tows using (survey, year, species, quantity, tow)
group by all
