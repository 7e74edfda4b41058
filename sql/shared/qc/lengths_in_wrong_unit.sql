-- One row per file, species and year whose median length is under a fifth of, or over five times, the species' usual
-- one: that of its other files and years, else its exploitable length, else half its asymptotic length.
with lengths as (
    select 'survey_lengths' as table_name, species, year, length_mm, file_id, row_number from raw.survey_lengths
    union all
    select 'box_fish', species, year(date), length_mm, file_id, row_number from raw.box_fish
    where length_type = 'total'
    union all
    select 'specimens', species, year, length_mm, file_id, row_number from raw.specimens
    union all
    select 'catch_at_length', species, year, length_mm, file_id, row_number from raw.catch_at_length
),

sets as (
    select
        table_name, file_id, species, year,
        min(row_number) as row_number, count(*) as length_count, median(length_mm) as median_mm
    from lengths
    where length_mm > 0
    group by table_name, file_id, species, year
    having count(*) >= 5
),

parameters as (
    select species, exploitable_length_mm as typical_mm from raw.species
    union all
    select species, linf_mm / 2 from raw.stocks
),

typical as (
    select species, min(typical_mm) as typical_mm from parameters
    where typical_mm > 0
    group by species
),

compared as (
    select
        table_name, file_id, row_number, species, year, length_count, median_mm, typical_mm,
        -- The upper of two middle values: of two other sets, one may be in centimetres itself.
        coalesce(-quantile_disc(-median_mm, 0.5) over other_sets, typical_mm) as usual_mm
    from sets
    left join typical using (species)
    window other_sets as (
        partition by species order by median_mm
        rows between unbounded preceding and unbounded following exclude current row
    )
)

select
    'warning' as severity, table_name, file_id, row_number,
    'length_mm' as column_name, format('{:.12g}', median_mm) as value,
    format('the median length of "{}"{} is {} mm, ', species, coalesce(' in ' || year::varchar, ''), value)
    || format('against about {:.0f} mm elsewhere. ', usual_mm)
    || 'Check that the column is named for its unit, such as length_cm.' as message,
    length_count::varchar as finding_key
from compared
where median_mm / usual_mm not between 0.2 and 5 and coalesce(median_mm / typical_mm not between 0.5 and 2, true)
