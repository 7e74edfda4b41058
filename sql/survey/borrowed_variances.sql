-- One row per zone with a catch, measure and class: what the interval "borrowed" takes from outside its own squares.
-- - square_cv2: The squared CV of one square, averaged over the strata that have a catch and several squares.
-- - strata_cv2: The squared CV that the total would have if every stratum had that square_cv2.
-- - lone_cv2: What the strata of one square add to its squared CV. For them square_cv2 is drawn towards 1.
with pooled as (
    select
        survey, year, species, measure, class, sum(n - 1) as freedom,
        sum((n - 1) * n * variance_of_mean / pow(mean_density, 2)) as squares
    from survey.stratum_sums
    where n > 1 and mean_density > 0
    group by all
),

earlier as (
    select * exclude (zone), coalesce(zone, '') as zone_name from survey.earlier_errors
),

totals as (
    select *, coalesce(zone, '') as zone_name, regexp_extract(measure, 'abundance|biomass') as quantity
    from survey.zone_totals
    where total > 0
)

select
    survey, year, species, measure, zone_type, zone, class,
    squares / freedom as square_cv2,
    coalesce(square_cv2, 1) * squared_totals_per_square / total / total as strata_cv2,
    (coalesce(squares, 0) + 2) / (coalesce(freedom, 0) + 2) * squared_lone_totals / total / total as lone_cv2,
    earlier_cv2, earlier_catches, first_year
from totals
left join pooled using (survey, year, species, measure, class)
left join earlier using (survey, year, species, quantity, zone_type, zone_name)
where freedom is not null or earlier_cv2 is not null
