-- One row per catch whose count is below the number of its animals in survey_lengths.
with measured as (
    select survey, year, species, tow, dredge, catch_age, is_unmatched, sum(measured) as measured
    from tows.measurements
    group by all
),

by_age as (
    select file_id, row_number, counted, ratios.measured
    from counted.survey_catches as catches
    inner join tows.raising_ratios as ratios using (survey, year, species, tow, dredge, part)
    where catches.age is not distinct from ratios.catch_age
),

-- Unmatched lengths belong to no one row, so they are compared with the dredge's whole catch.
unmatched as (
    select survey, year, species, tow, dredge, sum(measured) as measured
    from measured
    group by all
    having bool_or(is_unmatched)
),

by_dredge as (
    select
        arg_min(file_id, row_number) as file_id, min(row_number) as row_number, sum(count) as counted, measured
    from counted.survey_catches
    inner join unmatched using (survey, year, species, tow, dredge)
    group by survey, year, species, tow, dredge, measured
    having bool_and(count is not null)
)

select
    'error' as severity, 'survey_catches' as table_name, file_id, row_number,
    'count' as column_name, format('{:.12g}', counted) as value,
    format('{:.12g} caught, but {:.12g} measured in survey_lengths. ', counted, measured)
    || 'Correct the count, or the lengths of this tow.' as message
from (
    select * from by_age
    union
    select * from by_dredge
)
where counted >= 0 and measured > counted * (1 + 1e-9)
