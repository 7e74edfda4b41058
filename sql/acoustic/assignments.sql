-- One row per group, stratum or transect, and haul that identifies its echoes. Hauls with no fish of the series are
-- left out, and echoes that no haul identifies have one row with no haul.
-- - transect: Transect that has hauls of its own; NULL for the rest of the stratum.
-- - echo_share: Share of the stratum's echo that lies on those transects; NULL where the stratum has no echo.
-- - tow: Identifier of the haul.
-- - weight: What the haul counts for beside the others.
-- - assigned_by: table (acoustic_assignments), stratum (the haul lies in it), or nearest.
with own_transects as (
    select distinct survey, year, stratum, transect, transect as own_transect from raw.acoustic_assignments
),

echoes as (
    select survey, year, series, stratum, own_transect as transect, sum(density_sum) as echo
    from acoustic.transect_sums
    semi join acoustic.target_strengths using (survey, year, series)
    left join own_transects using (survey, year, stratum, transect)
    where period = 'all'
    group by survey, year, series, stratum, own_transect
),

units as (
    select * exclude (echo), echo / nullif(sum(echo) over (partition by survey, year, series, stratum), 0) as echo_share
    from echoes
),

fished as (
    select distinct survey, year, series, tow
    from acoustic.haul_classes
    inner join acoustic.target_strengths using (survey, year, species)
),

given as (
    select units.*, tow, weight, 'table' as assigned_by
    from units
    inner join raw.acoustic_assignments as listed
        on
            units.survey = listed.survey and units.year = listed.year and units.stratum = listed.stratum
            and units.transect is not distinct from listed.transect
),

-- Hauls whose distance is unknown all tie, and are used only where none has a position.
found as (
    select units.*, tow, 1 as weight, case when is_in_stratum then 'stratum' else 'nearest' end as assigned_by
    from units
    inner join acoustic.haul_places using (survey, year, series, stratum)
    semi join fished using (survey, year, series, tow)
    where
        transect is null and (survey, year, series, stratum) not in (
            select (survey, year, series, stratum) from given
            where transect is null
        )
    qualify rank() over (
        partition by survey, year, series, stratum
        order by not is_in_stratum, case when not is_in_stratum then round(distance_nmi, 6) end nulls last
    ) = 1
),

used as (
    select * from given
    semi join fished using (survey, year, series, tow)
    where weight > 0
    union all by name
    select * from found
)

select units.*, tow, weight, assigned_by
from units
left join used
    on
        units.survey = used.survey and units.year = used.year and units.series = used.series
        and units.stratum = used.stratum and units.transect is not distinct from used.transect
