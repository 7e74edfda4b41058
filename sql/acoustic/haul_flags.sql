-- One row per group, stratum and species that has a target strength: the flags that its hauls give its results.
-- - identified_share: Share of the stratum's echo that some haul identifies; NULL where it has no echo.
-- - flags: Reasons for caution, explained in meta.flags.
-- - biomass_flags: Those that concern only the biomass.
with units as (
    select survey, year, series, stratum, transect, echo_share, count(tow) > 0 as is_identified
    from acoustic.assignments
    group by all
),

identified as (
    select survey, year, series, stratum, sum(echo_share * is_identified::integer) as identified_share
    from units
    group by all
),

-- A species that was caught and not measured leaves its echo to the other species of its mixture.
unmeasured as (
    select distinct survey, year, series, stratum, true as has_unmeasured_catch
    from counted.survey_catches
    anti join acoustic.haul_classes using (survey, year, species, tow)
    inner join acoustic.target_strengths using (survey, year, species)
    inner join acoustic.assignments using (survey, year, series, tow)
    where count > 0 or weight_kg > 0
),

hauls as (
    select
        survey, year, series, stratum,
        bool_or(assigned_by = 'stratum') as has_own_hauls, bool_or(assigned_by = 'nearest') as has_nearest_haul
    from acoustic.assignments
    where echo_share > 0
    group by all
),

lengths as (
    select
        survey, year, series, stratum,
        bool_or(not is_raised) as has_unraised_catch,
        bool_or(class_width_mm is null) and bool_and(length_mm % 5 = 0) filter (where class_width_mm is null)
            as looks_classed
    from acoustic.stratum_classes
    group by all
),

-- How far the fish per echo would rise if each haul stood for an equal echo, and not for an equal number of fish.
spreads as (
    select survey, year, series, stratum, max(spread) > 1.1 as do_hauls_differ
    from (
        select
            survey, year, series, stratum, transect,
            weighted_avg(mean_m2, weight) * weighted_avg(1 / mean_m2, weight) as spread
        from (
            select
                survey, year, series, stratum, transect, tow, weight,
                weighted_avg(cross_section_m2, mixture_share) as mean_m2
            from acoustic.compositions
            group by all
        )
        group by all
    )
    group by all
),

weights as (
    select
        survey, year, series, stratum, species, list(distinct coalesce(weight_source, 'none')) as sources,
        bool_or(weight_source = 'given_relation' and level_error is null) as has_exact_relation
    from acoustic.stratum_classes
    group by all
)

select
    survey, year, series, stratum, species, identified_share,
    list_distinct([
        case when has_own_hauls then 'hauls_of_stratum' end,
        case when has_nearest_haul then 'nearest_haul' end,
        case when do_hauls_differ then 'hauls_differ' end,
        case when has_unmeasured_catch then 'unmeasured_catch' end,
        case when has_unraised_catch and is_mixture then 'unraised_catch' end,
        case when looks_classed then 'lengths_taken_as_exact' end
    ]) as flags,
    list_distinct([
        case when list_contains(sources, 'fitted_relation') then 'fitted_weight' end,
        case when has_exact_relation then 'weights_taken_as_exact' end,
        case when list_contains(sources, 'catch') then 'split_weight' end,
        case when list_contains(sources, 'none') then 'missing_weight' end
    ]) as biomass_flags
from identified
inner join acoustic.target_strengths using (survey, year, series)
left join hauls using (survey, year, series, stratum)
left join unmeasured using (survey, year, series, stratum)
left join lengths using (survey, year, series, stratum)
left join spreads using (survey, year, series, stratum)
left join weights using (survey, year, series, stratum, species)
