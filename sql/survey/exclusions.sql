-- One row per group, dredge or tow left out of its estimates, and reason.
-- - dredge: The dredge or net left out; NULL where the whole tow is.
-- - left_out_of: all, abundance or biomass.
-- - reason: not_valid, outside_strata, unknown_swept_area, zero_swept_area, not_counted, not_measured or not_weighed.
with weighed_ages as (
    select
        survey, year, species, stratum, tow, weight_from, tonnes_per_km2,
        case
            when caught is null then 'not_counted'
            when individuals_per_km2 is null or (depends_on_size and length_mm is null) then 'not_measured'
        end as no_number,
        bool_or(weight_from = 'weighed') over (partition by survey, year, species, catch_age) as is_weighed_elsewhere
    from survey.dredge_densities
),

-- An age that has no weight in any tow leaves no tow out: it is missing from the biomass, and flagged there.
gaps as (
    select
        survey, year, species, stratum, tow,
        unnest(['abundance', 'biomass']) as left_out_of,
        unnest([
            no_number,
            case
                when weight_from = 'weighed' then null
                when no_number is not null then no_number
                when tonnes_per_km2 is null and is_weighed_elsewhere then 'not_weighed'
            end
        ]) as reason
    from weighed_ages
    where no_number is not null or tonnes_per_km2 is null
)

select survey, year, species, stratum, tow, dredge, 'all' as left_out_of, exclusion as reason
from survey.dredges
where exclusion is not null
union all
select distinct survey, year, species, stratum, tow, null as dredge, left_out_of, reason
from gaps
where reason is not null
