-- One row per flag that landings results introduce.
-- - flag: The code, as it stands in a result's flags.
-- - meaning: Why the figure is less than it seems.
select flag, meaning
from (
    values
    ('bms_without_total', 'Fish below the minimum size were sampled but have no weight landed, so they are left out.'),
    ('borrowed_landings', 'Some landings were not sampled, and take the numbers per kilogram of others.'),
    (
        'borrowed_variance',
        'Where one unit was sampled out of several, the variance between units is that of the rest of the stratum.'
    ),
    (
        'design_gaps',
        'A declared stratum of the sampling design gave no lengths and no share of the weight. Unless '
        || 'unsampled_stratum is flagged too, its landings take the lengths of the others: see landings.design_gaps.'
    ),
    (
        'design_incomplete',
        'A stage of the sampling design lacks its counts, or a sample its weight: see landings.selection_ratios.'
    ),
    (
        'few_fish_weighed',
        'Boxes are raised by the weight of few measured fish, which overstates small ones by some percent.'
    ),
    ('first_stage_only', 'The variance is that between first-stage units, and is short if most of them were drawn.'),
    ('headless', 'Some fish were landed headless, and their total length is reconstructed.'),
    (
        'many_units_drawn',
        'Over a third of the first-stage units were drawn. Unless each was seen whole, the standard error is too '
        || 'small. The interval takes them as drawn with replacement, and errs on the wide side.'
    ),
    ('miscounted_units', 'A stage of the sampling design declares another number of units than it lists.'),
    (
        'no_landing_total',
        'There is no total to raise to, so the design''s own estimate of the weight stands in, and se is unknown.'
    ),
    ('not_random', 'Some units were not drawn at random, and are raised as if they had been.'),
    (
        'patchy_landings',
        'The CV is over 0.25. If rare large landings were missed, the truth is above the interval more often '
        || 'than it says.'
    ),
    (
        'pooled_metiers',
        'Some records do not give their métier or area, so these are not told apart in that port and quarter.'
    ),
    ('pooled_names', 'Names that are counted together were not each sampled, so they share their samples.'),
    (
        'scaled_weights',
        'There is no length-weight relation. Weights follow the cube of length, are scaled to the weight of the catch, '
        || 'and have no standard error. Give weighed specimens, or weight_a and weight_b.'
    ),
    (
        'shared_units',
        'The same days or trips supply several strata, taken as independent: try clusters = true in [landings].'
    ),
    (
        'single_unit_stage',
        'One vessel, box or fish was sampled out of several and adds no variance, so the standard error is too small.'
    ),
    ('spread_lengths', 'Some fish were recorded in wider classes than these, and are spread evenly over them.'),
    (
        'sum_of_products_off',
        'Numbers times mean weights differ from the weight of the catch by over 5%: see results.sum_of_products.'
    ),
    (
        'uneven_boxes',
        'Boxes of one lot differ in weight. If the heavier hold larger fish, raising by weight overstates the number.'
    ),
    (
        'unsampled_category',
        'A sampled vessel had a category that was not sampled, which adds nothing: see weight_covered_share.'
    ),
    ('within_trips_ignored', 'The variance within trips is left out.'),
    ('zeros_assumed', 'The species may have gone unrecorded in some units, where it is taken as absent.')
) as flags (flag, meaning)
