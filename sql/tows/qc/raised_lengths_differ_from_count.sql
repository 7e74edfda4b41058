-- One row per catch whose lengths, times their raising factors, are more than 5% and one animal from its count.
select
    'warning' as severity, 'survey_catches' as table_name, file_id, row_number,
    'count' as column_name, format('{:.12g}', counted) as value,
    format('{:.12g} caught, but the raising factors in survey_lengths give {:.6g}, which is used. ', counted, caught)
    || 'Correct the count or the factors.' as message
from counted.survey_catches as catches
inner join tows.raising_ratios as ratios using (survey, year, species, tow, dredge, part)
where
    catches.age is not distinct from ratios.catch_age
    and measured <= counted and abs(caught - counted) > greatest(0.05 * counted, 1)
