-- One row per interval of track and series: those of acoustic_samples, and the zeros that absent_is_zero implies.
-- A survey's series are those of all its files, so its zeros do not depend on how it is split into files.
-- A zero has the file and row of the interval that it is taken from.
with sparse as (
    select *, [transect, time::varchar, lat::varchar, lon::varchar, x_nmi::varchar, y_nmi::varchar]::varchar as place
    from raw.acoustic_samples
    where absent_is_zero
),

-- A file with no echo of any class lists its intervals under a name that is no series.
series as (
    select survey, year, series, series in ('UNK', 'all') and coalesce(max(density), 0) = 0 as is_filler
    from sparse
    group by survey, year, series
),

fillers as (
    select survey, year, series, true as absent_is_zero from series
    qualify is_filler and not bool_and(is_filler) over (partition by survey, year)
),

places as (
    select * from sparse
    qualify row_number() over (partition by survey, year, place order by density is null, series) = 1
),

zeros as (
    select places.* replace (listed.series as series, 0 * places.density as density)
    from places
    inner join series as listed using (survey, year)
    where not listed.is_filler
)

select * from raw.acoustic_samples
anti join fillers using (survey, year, series, absent_is_zero)
union all by name
select * exclude (place) from zeros
anti join sparse using (survey, year, series, place)
