-- One row per flag that only recruitment results carry.
-- - flag: The code, as it stands in a result's flags.
-- - meaning: Why the figure is less than it seems.
select flag, meaning
from (
    values
    ('incomplete_survey', 'A survey missed a stratum or left animals unaged, so that year''s recruits are too low.'),
    (
        'autocorrelated',
        'Neighbouring years have like residuals, so the tests keep terms too easily and the intervals are too narrow.'
    ),
    ('collinear_term', 'A term is a combination of the model''s others, so its own effect cannot be told.'),
    ('constant_term', 'A term is the same in every year fitted, so its effect cannot be told, and it is left out.'),
    ('exact_fit', 'The model leaves no residual, so there is no F, standard error or interval. Check the data.'),
    ('extrapolated', 'A predictor is outside the range of the years fitted.'),
    ('missing_ages', 'Some years of stock_at_age lack a mature age that others have, so their biomass may be too low.'),
    ('missing_days', 'A temperature term rests on seasons with some days missing: see recruitment.anomalies.'),
    (
        'missing_predictor',
        'A value that the model needs is unknown for this year class, or for some of those searched.'
    ),
    ('missing_years', 'Some year classes lack recruits or a predictor, and are left out of the fit or of the search.'),
    (
        'mixed_sources',
        'Part of the series is given and part is derived, perhaps on another scale: see recruitment.series.'
    ),
    (
        'no_cross_validation',
        'Without one of the year classes the model cannot be fitted or cannot predict it, so a Q² is unknown.'
    ),
    (
        'no_density_dependence',
        'Recruits per spawner do not fall as biomass rises: b is at its bound of 0, and the curve is a line.'
    ),
    ('no_effort', 'The stock has no fishing effort, so the model has no term for it.'),
    (
        'no_survey_recruits',
        'The survey found none of a year class. It is left out, which makes recruitment look higher.'
    ),
    (
        'not_converged',
        'Recruits do not rise with biomass, so a and b grow without limit. The curve is that limit, a flat line.'
    ),
    (
        'selected_terms',
        'Terms were chosen on these same years, so coefficients, intervals and AICc flatter: see nested_q2.'
    ),
    (
        'survey_recruits',
        'Some recruits are from a survey, without its error or its flags: see recruitment.survey_recruits.'
    ),
    (
        'too_few_years',
        'One more term would leave under 3 degrees of freedom, so this model or a further step is not fitted.'
    ),
    (
        'uncorrected_search',
        'Terms were kept by a test that ignores how many were tried, and that most series of noise pass.'
    ),
    (
        'untested_candidates',
        'Some windows or covariates are unknown in years searched, and were not tried: see results.recruitment_steps.'
    ),
    ('weak_density_dependence', 'The interval of b reaches 0, so the data say little about the bend of the curve.')
) as flags (flag, meaning)
