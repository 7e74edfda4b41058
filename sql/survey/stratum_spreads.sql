-- One row per sampled stratum, measure and age (NULL for all): how much its squares differ, which is what a plan needs.
-- - total: The estimate for the whole survey, in individuals or tonnes.
-- - relative_variance: Variance of one square's density over the squared total, per km⁴; NULL with one square.
with totals as (
    select survey, year, species, measure, quantity, class, age, total
    from survey.zone_totals
    inner join survey.series using (survey, year, species, measure, class)
    where zone_type = 'survey' and (breakdown = 'all' or (breakdown = 'age' and age is not null))
)

select
    survey, year, species, measure, totals.age, stratum, pools.n, total,
    case
        -- Equal densities leave a variance of rounding errors.
        when variance_of_mean > pow(1e-12 * mean_density, 2) then pools.n * variance_of_mean / nullif(total * total, 0)
        when pools.n > 1 then 0
    end as relative_variance
from totals
inner join survey.pools as pools using (survey, year, species, quantity)
left join survey.stratum_sums using (survey, year, species, measure, class, pool)
where pools.n > 0
