-- One row per flag that assessments introduce.
-- - flag: The code, as it stands in a result's flags.
-- - meaning: Why the figure is less than it seems.
select flag, meaning
from (
    values
    ('agreed', 'This reference point is the agreed one of stocks, and is not estimated.'),
    (
        'ages_left_out',
        'The catch or an index has ages that are outside those of the model, and are not used. See ages under '
        || '[assessment].'
    ),
    (
        'assumed_mean_f_ages',
        'No mean_f_ages are given, so the mean F is that of the ages that give the middle half of the catch.'
    ),
    (
        'assumed_season',
        'An index has no season and its tows have no dates, so it is taken to be from the middle of the year.'
    ),
    (
        'biology_from_survey',
        'Weights or maturity are those that our surveys measured, at their own season, and count as exact.'
    ),
    ('catch_not_taken', 'The stock may be too small to give this catch. F is then held at 5.'),
    (
        'default_configuration',
        'No model.cfg says which ages share a parameter, for the catch or for a survey, so the defaults are used.'
    ),
    (
        'depends_on_curve',
        'This f_msy follows from the stock-recruit curve in the column curve. Another curve may give quite another '
        || 'value.'
    ),
    (
        'filled_biology',
        'Some years lack a weight, a maturity, an M or a share landed, and take it from the nearest years or from '
        || 'the catch.'
    ),
    (
        'joined_series',
        'Some years were loaded and others are our own estimates. results.assessment_inputs says which is which.'
    ),
    ('landed_share_unknown', 'The share landed is not known, so the yield counts the whole catch as landed.'),
    (
        'missing_biology',
        'A weight or the maturity is not known for some age, so this figure is unknown. Give it in biology_at_age.'
    ),
    ('missing_catch', 'Some years have no catch, and the model bridges them.'),
    ('no_b_lim', 'The risk is unknown, because stocks gives no b_lim_t.'),
    ('no_catch_yet', 'This year has no catch, so its F mostly carries on from the years before it.'),
    (
        'no_curve',
        'There is no f_msy, because the model has no stock-recruit curve or the data do not identify it. Give an '
        || 'agreed f_msy in stocks.'
    ),
    ('not_reached', 'No mean F up to 5 gives this reference point, as when the yield rises without end.'),
    ('pooled_ages', 'The oldest ages of the catch or of an index are added into the plus group.'),
    (
        'recruits_from_model',
        'Some recruits of the forecast come from our recruitment model, and not from the recent mean.'
    ),
    (
        'repaired_covariance',
        'A measured covariance was not positive definite, so its correlations were weakened a little.'
    ),
    (
        'retrospective_pattern',
        'Mohn''s rho of the spawning biomass is outside -0.15 to 0.2. The last years tend to be revised one way, '
        || 'which the interval leaves out.'
    ),
    (
        'scaled_catch',
        'The model scales the catch of some years. Its own catch includes the part that was not reported.'
    ),
    ('selection_taken_as_exact', 'The F of each length is taken as exact, so this figure has no interval.'),
    (
        'terminal_from_state_space',
        'The cohort analysis starts from the F of the state-space model, so the two are not independent.'
    ),
    (
        'trend_in_f',
        'The mean F changed by a factor over 1.2 in the last five years. If it went on in the same direction, the '
        || 'model lags behind it, and the last F and the forecast can be a tenth off.'
    ),
    (
        'variance_at_limit',
        'The variance of a process or of a fleet is estimated as 0, or a correlation as 1, so the intervals may be '
        || 'too narrow.'
    ),
    (
        'zero_terminal_catch',
        'A year class has no catch at its last age. Its number after its last catch is unknown, and counts as 0 in '
        || 'sums.'
    ),
    (
        'zeros_left_out',
        'A catch or an index is 0 at some age. Zero has no logarithm, so it is left out as in SAM, which overstates '
        || 'weak year classes.'
    )
) as flags (flag, meaning)
