-- One row per flag that only survey results carry.
-- - flag: The code, as it stands in a result's flags.
-- - meaning: Why the figure is less than it seems.
select flag, meaning
from (
    values
    (
        'area_of_rectangles',
        'No strata are loaded, so the total covers just the ICES rectangles that were towed, with any land in them.'
    ),
    ('borrowed_lengths', 'Some catches were not measured, and take the length distribution of other catches.'),
    (
        'derived_weights',
        'Some catches of this index were not weighed, and take mean weights whose error is not in its interval.'
    ),
    (
        'excluded_tows',
        'Some dredges or tows were not valid, or lack the swept area or other effort that the figure needs. They are '
        || 'left out: see survey.exclusions.'
    ),
    ('few_positive_units', 'Fewer than five places had a catch, so the estimate and its interval are rough.'),
    ('filled_swept_area', 'Some tows lack a distance or a width, and take that of others: see tows.tow_sizes.'),
    ('gear_error_ignored', 'An earlier release left the gear''s standard errors out of the interval. Estimate again.'),
    (
        'gear_not_fitted',
        'Fitted curves are asked for, but a gear has none here and keeps what gears gives it. A fit needs tows in '
        || 'which two gears fish side by side, with lengths for both: see results.gear_fits.'
    ),
    (
        'high_beta',
        'Part of the figure comes from animals that the gear keeps less than 1 time in 20: see high_beta_share.'
    ),
    ('index', 'The gear''s efficiency is unknown and taken as 1: the figure is an index, not an absolute total.'),
    (
        'loose_gear_curve',
        'The gear alone gives a CV over 0.5. The estimate may be several times too high: go by the '
        || 'interval.'
    ),
    ('not_calibrated', 'An index takes the catches as they came on deck, without the calibrations in gears.'),
    ('not_counted', 'Tows whose catch was not counted are left out: see survey.exclusions.'),
    ('not_measured', 'Tows whose catch has no lengths to correct it by are left out: see survey.exclusions.'),
    ('not_weighed', 'Tows whose catch was not weighed are left out: see survey.exclusions.'),
    ('one_tow_dominates', 'Over half of the total rests on one tow: see largest_tow_share.'),
    (
        'other_length_type',
        'Some animals were measured in another way and take the lengths of the others, or do not say how they were '
        || 'measured: see tows.length_scales.'
    ),
    ('overflow', 'The figure is too large to compute. Check the units of the gear''s curve and of the lengths.'),
    ('partly_recorded', 'Some tows recorded only some species. If this one was not looked for, its zeros are false.'),
    (
        'patchy_catches',
        'The sampling CV is over 0.25. A survey can miss the rare large catches, so the truth is more likely to be far '
        || 'above the estimate than far below it.'
    ),
    (
        'pooled_categories',
        'Size categories with no count or fraction of their own are raised together, which can distort the lengths.'
    ),
    ('pooled_stratum', 'A stratum that was towed in only one place shares the tows of a neighbour: see survey.pools.'),
    ('regrouped_lengths', 'Lengths were recorded in classes of unlike width, and are added into the widest.'),
    (
        'relation_of_unknown_type',
        'The lengths are not total lengths. The biomass is wrong unless the length-weight relation is for their kind.'
    ),
    ('split_weight', 'Weighed catches are split between ages or lengths by their expected weight at length.'),
    ('tows_outside_strata', 'Some valid tows could not be placed in any stratum, and are left out.'),
    ('unfished_zeros', 'Some stations have no swept area, and count as zeros because they are presumed empty.'),
    (
        'unknown_exploitable',
        'Some animals lack the age or length that would make them exploitable, and are not counted.'
    ),
    (
        'unknown_length',
        'Some animals have no length. They are in the row whose length is NULL, and missing from the others.'
    ),
    (
        'unsampled_lengths',
        'Over a tenth of this age are of lengths at which no fish was weighed, or staged, so this mean may be biased.'
    ),
    ('unknown_sex', 'Some animals have no sex. They are in the row whose sex is NULL, and missing from the others.')
) as flags (flag, meaning)
