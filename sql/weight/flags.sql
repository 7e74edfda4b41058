-- One row per flag that fitted weights introduce.
-- - flag: The code, as it stands in a result's flags.
-- - meaning: Why the figure is less than it seems.
select flag, meaning
from (
    values
    (
        'chosen_by_length',
        'Fish that are aged for a key are usually picked by length, so their plain mean is biased. Use '
        || 'results.survey_means_at_age or landings_means_at_age, which weigh each by the animals that it stands for.'
    ),
    ('class_means', 'Some rows are the mean weights of classes, so the spread within those classes is not seen.'),
    (
        'extrapolated_weight',
        'Some animals are over 10% shorter or longer than any specimen weighed, or of an age that under five had.'
    ),
    ('few_per_length', 'Most lengths occur once, so length explains nearly everything. Record lengths in classes.'),
    ('few_specimens', 'Fewer than five specimens or places have this age; the interval covers less than it says.'),
    ('fitted_weight', 'Weights come from the relation fitted to specimens. Its error is in the interval.'),
    (
        'weights_taken_as_exact',
        'The given weights have no error, so the interval leaves it out. Give weight_se_g in mean_weights, or '
        || 'weight_cv in species.'
    ),
    (
        'outlying_specimens',
        'Specimens over three times too heavy or too light move this relation by over 3%, so no biomass uses it. '
        || 'Correct those that `stocktake check` names.'
    ),
    (
        'poor_weight_fit',
        'The relation fits no animal, or b has a standard error over 0.3, so no biomass uses it. '
        || 'Check the specimens'' units, or weigh animals of more different lengths.'
    ),
    ('pooled_weight_fit', 'The region has no usable relation of its own, and takes that of the whole species.'),
    ('too_few_specimens', 'A relation needs at least three rows of specimens and two lengths. Weigh more animals.'),
    (
        'weight_depends_on_age',
        'Animals of one length differ in weight by age (see results.weight_anova). The relation ignores that, so mean '
        || 'weights at age are off by more than their intervals say.'
    )
) as flags (flag, meaning)
