-- One row per pair of zone type and breakdown that results are published for.
-- - zone_type: survey, region or stratum.
-- - breakdown: Which animals are counted: all, or those of one age, length or sex.
select zone_type, breakdown
from (
    values
    ('survey', 'all'), ('survey', 'age'), ('survey', 'length'), ('survey', 'sex'),
    ('region', 'all'),
    ('stratum', 'all'), ('stratum', 'age')
) as grains (zone_type, breakdown)
