-- One row per flag that a result can carry: those that domains share, and those of each domain's view `flags`.
select flag, meaning
from (
    values
    ('ages_from_key', 'Animals that were measured and not aged take their ages from an age-length key.'),
    (
        'borrowed_key',
        'A quarter, region or sex lacks aged fish, and takes its ages from the others, which may grow otherwise.'
    ),
    (
        'few_degrees_of_freedom',
        'The variance rests on very few sampling units, so it and the interval are poorly known.'
    ),
    ('filled_key', 'Some lengths have no aged fish, and take their ages from a smooth model of age at length.'),
    ('missing_weight', 'Some animals have no weight, and are not in this biomass.'),
    ('no_variance', 'The sampling units of each stratum are all alike, so the data show no sampling error.'),
    (
        'open_warnings',
        'A material share of this total rests on records whose warnings are still open. `stocktake explain` lists them.'
    ),
    ('plus_group', 'This class includes all older or longer ones.'),
    (
        'read_by_earlier_release',
        'An earlier release read some records, without their class widths and some codes. The warning of this name in '
        || 'qc.findings says which file to load again.'
    ),
    ('records_left_out', 'The reader of a file left out records that concern this figure: see qc.findings.'),
    ('simulated', 'The data are simulated, and describe no real stock.'),
    (
        'single_unit_stratum',
        'A stratum has one sampling unit and adds nothing to the standard error, which is too small or unknown.'
    ),
    ('thin_key', 'Over a tenth of the fish are of lengths with no aged fish. Ages may be missed, and errors too low.'),
    ('unknown_age', 'Some animals have no age. They are in the row whose age is NULL, and missing from the others.'),
    ('unsampled_stratum', 'A stratum was not sampled, and adds nothing to the total.'),
    ('values_assumed', 'The reader of a file replaced or assumed values that this figure uses: see qc.findings.'),
    ('zero_catch', 'Nothing was caught. That does not show that nothing is there, so there is no interval.')
) as flags (flag, meaning)
