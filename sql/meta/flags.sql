-- One row per flag that a result can carry.
-- - flag: The code, as it stands in a result's flags.
-- - meaning: Why the figure is less than it seems.
select flag, meaning
from (
    values
    ('borrowed_lengths', 'Some catches were not measured, and take the length distribution of other catches.'),
    (
        'excluded_tows',
        'Some dredges or tows were not valid or had no swept area, and are left out: see survey.exclusions.'
    ),
    ('few_degrees_of_freedom', 'The variance rests on very few squares, so it and the interval are poorly known.'),
    ('few_positive_units', 'Fewer than five squares had a catch; the interval is likely to cover less than it says.'),
    ('gear_error_ignored', 'The gear has standard errors, and the interval does not include them.'),
    (
        'high_beta',
        'Part of the figure comes from animals that the gear keeps less than 1 time in 20: see high_beta_share.'
    ),
    ('index', 'The gear''s efficiency is unknown and taken as 1: the figure is an index, not an absolute total.'),
    ('missing_weight', 'Some animals have no weight and are not in this biomass: see survey.biomass_sources.'),
    ('no_variance', 'The squares of each stratum had equal densities, so the data show no sampling error.'),
    ('not_counted', 'Tows whose catch was not counted are left out: see survey.exclusions.'),
    ('not_measured', 'Tows whose catch has no lengths to correct it by are left out: see survey.exclusions.'),
    ('not_weighed', 'Tows whose catch was not weighed are left out: see survey.exclusions.'),
    ('overflow', 'The figure is too large to compute. Check the units of the gear''s curve and of the lengths.'),
    ('plus_group', 'This age includes all older ones.'),
    ('pooled_stratum', 'A stratum with one square shares the squares of a neighbour: see survey.pools.'),
    ('simulated', 'The data are simulated, and describe no real stock.'),
    (
        'single_unit_stratum',
        'A stratum has one square and adds no variance, so the standard error is too small or unknown.'
    ),
    ('split_weight', 'Weighed catches are split between ages or lengths by their expected weight at length.'),
    ('unknown_age', 'Some animals have no age. They are in the row whose age is NULL, and missing from the others.'),
    (
        'unknown_exploitable',
        'Some animals lack the age or length that would make them exploitable, and are not counted.'
    ),
    (
        'unknown_length',
        'Some animals have no length. They are in the row whose length is NULL, and missing from the others.'
    ),
    ('unsampled_stratum', 'A stratum was not sampled and adds nothing: see area_covered_share.'),
    ('zero_catch', 'Nothing was caught. That does not show that nothing is there, so there is no interval.')
) as flags (flag, meaning)
