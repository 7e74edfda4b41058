-- One row per pair of zone type and breakdown that results are published for.
-- - zone_type: survey, region or stratum.
-- - breakdown: Which animals are counted: all, or those of one age, length or sex, or of one sex and age or length.
select zone_type, breakdown
from (
    values
    ('survey', 'all'), ('survey', 'age'), ('survey', 'length'), ('survey', 'sex'),
    ('survey', 'sex_age'), ('survey', 'sex_length'),
    ('region', 'all'),
    ('stratum', 'all'), ('stratum', 'age')
) as grains (zone_type, breakdown)
