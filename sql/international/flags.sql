-- One row per flag that the international catch introduces.
-- - flag: The code, as it stands in a result's flags.
-- - meaning: Why the figure is less than it seems.
select flag, meaning
from (
    values
    (
        'ages_from_like_strata',
        'Some strata have a weight and no ages, and take the numbers per tonne of the most alike of their country.'
    ),
    (
        'ages_from_other_countries',
        'A country gives a weight and no ages at all, and takes the numbers per tonne of the others.'
    ),
    (
        'catch_without_ages',
        'Some catch has a weight and no ages, and no country has ages for that fraction. It is not in the numbers.'
    ),
    (
        'own_catch_missing',
        'This project has landings of the stock and no catch at age. They are in the sum only if a submission has them.'
    ),
    (
        'own_country_not_set',
        'A submission may repeat this project''s own catch. Only those with our weight landed are left out: give '
        || 'own_country under [international].'
    ),
    (
        'own_submission_left_out',
        'A submission is this project''s own catch, so our estimate takes its place: see results.international_parts.'
    ),
    ('several_species', 'Several species have a stock of this name, and are added together.')
) as flags (flag, meaning)
