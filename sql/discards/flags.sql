-- One row per flag that the discards and the whole catch introduce.
-- - flag: The code, as it stands in a result's flags.
-- - meaning: Why the figure is less than it seems.
select flag, meaning
from (
    values
    (
        'discards_unknown',
        'The discards are not known, or not by age. They are missing from this catch, which does not mean that there '
        || 'were none.'
    ),
    (
        'few_discarding_trips',
        'Fewer than five observed trips had discards, so the estimate and its interval are rough.'
    ),
    (
        'key_of_landings',
        'At some lengths no discards were aged, so they take the ages of the landed fish and other specimens.'
    ),
    ('landings_unknown', 'The landings are not known by age, so neither is the catch. See results.discards_by_age.'),
    (
        'many_trips_observed',
        'A third or more of a stratum was observed. The standard error leaves out the variance between hauls, and '
        || 'so is too small. The interval allows for it.'
    ),
    (
        'missing_lengths',
        'The discards of a stratum were weighed and never measured. They are only in the total weight.'
    ),
    ('mixed_trips', 'Some trips fished in several métiers or areas, and count wholly in their main one.'),
    ('no_discards_seen', 'The observers saw no discards. That does not show that the fleet had none.'),
    (
        'one_trip_dominates',
        'One trip has over half of the discards, or of what they are raised by: see `stocktake explain discards`.'
    ),
    (
        'raisings_disagree',
        'Another way of raising gives over twice, or under half, this weight: see results.discards_by_raising.'
    ),
    (
        'taken_as_measured_whole',
        'Some discards have lengths and no measured weight, so all their fish are taken to have been measured.'
    ),
    (
        'unraised_stratum',
        'A stratum has observed trips that cannot be raised to the fleet, and adds nothing: see qc.findings.'
    )
) as flags (flag, meaning)
