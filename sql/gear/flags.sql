-- One row per flag that gear calibrations introduce.
-- - flag: The code, as it stands in a result's flags.
-- - meaning: Why the figure is less than it seems.
select flag, meaning
from (
    values
    ('control', 'This gear is the control: its efficiency is given, not fitted.'),
    ('extrapolated_l50', 'The fitted l50 lies outside the lengths caught, so it rests on the shape of the curve.'),
    ('held_fixed', 'This maximum is the one given in gears. It was held fixed in the fit, and is not estimated.'),
    ('few_pairs', 'Fewer than 15 paired tows were used; the interval is likely to cover less than it says.'),
    (
        'maxima_disagree',
        'The paired tows contradict the ratio of the given maxima, which bends both fitted curves. '
        || 'Keep the better known efficiency_max in gears, and empty the other so that it is fitted.'
    ),
    (
        'no_usable_pairs',
        'No paired tow has equal distances, a small gear that is not clogged, and lengths for both catches. '
        || 'See gear.pairs; add lengths, or raise distance_tolerance or most_fill under [gear].'
    ),
    (
        'none_fully_selected',
        'No fully selected animals give a ratio of maxima. Under [gear], lower selected_age, set '
        || 'selected_length_mm, or let unknown_maximum be "fitted".'
    ),
    (
        'not_identified',
        'The paired tows do not pin this curve down. Tow where there are animals small enough to escape both '
        || 'gears and large enough to escape neither, or list a gear of known efficiency in controls under [gear].'
    ),
    (
        'only_controls',
        'Each paired gear is a control, so there is no curve to fit. List the true one alone in controls under [gear].'
    ),
    (
        'relative_efficiency',
        'No maximum is given for these gears, so the first is taken as 1. Give one efficiency_max in gears.'
    ),
    (
        'same_selection',
        'The gears catch the same lengths, which shows nothing of either curve. Pair one with a finer mesh.'
    ),
    ('unknown_fill', 'Some tows have no fill_fraction, and are taken as not clogged.'),
    (
        'within_tow_errors',
        'With fewer than five paired tows the errors come from the counts, and miss the differences between tows.'
    )
) as flags (flag, meaning)
