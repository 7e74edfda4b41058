-- One row per flag that cohort results introduce.
-- - flag: The code, as it stands in a result's flags.
-- - meaning: Why the figure is less than it seems.
select flag, meaning
from (
    values
    ('assumed_terminal', 'No terminal mortality is given, so F/Z is taken as 0.5 in the plus group.'),
    ('catch_taken_as_exact', 'The catch has no standard errors, and the interval does not include its error.'),
    ('empty_class', 'A class has no catch, or is not listed, so its fishing mortality is 0 and has no interval.'),
    ('partial_year', 'A quarter has no sampled landings. If the year is not complete, abundance is far too low.'),
    ('landings_only', 'Discards were observed, and are not in this catch. Give with_discards = true under [cohort].'),
    ('longer_than_linf', 'Some fish are longer than L∞. They are in the plus group, but L∞ may be too small.'),
    ('lowered_terminal', 'Nothing was caught above 0.85 L∞, so the plus group starts at the last class caught.'),
    (
        'near_linf',
        'L∞ is within four standard errors of the terminal length, so the errors are skewed: go by the interval.'
    ),
    (
        'parameters_taken_as_exact',
        'Growth, M or the terminal value has no standard error, and the interval does not include it.'
    ),
    (
        'rejected_draws',
        'Over 1% of the Monte Carlo draws were impossible, such as L∞ below the terminal length, and are left out.'
    ),
    (
        'small_plus_group',
        'The plus group holds under 0.5% of the catch, which makes the analysis unstable: lower terminal_length_mm.'
    ),
    (
        'uneven_mortality',
        'F jumps between classes by more than the errors of the catch explain. Year classes may differ in strength, '
        || 'which the interval leaves out: try mean_of_years under [cohort].'
    ),
    ('wide_class', 'A class lasts too long for Pope''s approximation: M × time is over 0.3, or F × time over 1.2.')
) as flags (flag, meaning)
