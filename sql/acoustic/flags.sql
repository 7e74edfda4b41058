-- One row per flag that only acoustic results carry.
-- - flag: The code, as it stands in a result's flags.
-- - meaning: Why the figure is less than it seems.
select flag, meaning
from (
    values
    (
        'assumed_distance',
        'Some intervals have no distance_nmi, and are taken to be as long as the median of the others.'
    ),
    ('coarse_grid', 'A stratum''s cells cover over 5% more or less than its polygon. Give a smaller cell_nmi.'),
    ('correlated_errors', 'The errors of neighbouring cells are correlated above 0.2: see acoustic.cell_sizes.'),
    (
        'crowded_samples',
        'Many samples lie at one spot, as on station, and weigh too much. Set their on_transect to false.'
    ),
    ('duplicate_samples', 'Some samples repeat another''s position, time and transect. They are averaged, not summed.'),
    (
        'echo_without_fish',
        'Some echoes have no haul with fish to identify them, and are left out: echo_left_out gives their share.'
    ),
    ('few_cells', 'A stratum has too few cells for a variogram. What its model lacks is as if they were independent.'),
    (
        'few_samples_dominate',
        'The total rests on a few samples: five hold over half of it. Its interval may cover less than it says.'
    ),
    (
        'hauls_differ',
        'The sizes of fish differ much between a stratum''s hauls. Its numbers may be over 10% too low, and those of '
        || 'its old ages too high. Assign hauls to transects, or split the stratum.'
    ),
    ('hauls_of_stratum', 'A stratum has no rows in acoustic_assignments, and takes the hauls that lie in it, equally.'),
    ('inferred_transects', 'Transects were inferred from the track: see acoustic.samples.'),
    ('isotropy_assumed', 'The track cannot show anisotropy, so the model has none.'),
    (
        'lengths_taken_as_exact',
        'The lengths go in steps but have no class_width_mm. If they are the lower edges of classes, the numbers are '
        || 'too high by several percent.'
    ),
    ('missing_density', 'Samples with no density are left out: see acoustic.samples.'),
    ('nearest_haul', 'A stratum has no haul of its own, and takes the nearest. Its fish may be other ones.'),
    ('negative_total', 'Negative kriging weights made a total negative. Use the method mean, or another model.'),
    ('negative_weights', 'Some kriging weights are negative: see results.acoustic_weights.'),
    ('no_area', 'A stratum has no polygon and its track encloses no area, so it has no total. Load a polygon.'),
    ('no_target_strength', 'The series has no row in target_strengths, so its echoes cannot be turned into fish.'),
    (
        'not_positive_definite',
        'The tabulated covariance is not positive definite: no wide field has it, so the variance is in doubt.'
    ),
    ('nugget_used', 'The track does not give the error variance that the settings ask for, so it is the nugget.'),
    ('off_transect', 'Samples on legs between transects are left out: see acoustic.samples.'),
    ('one_transect', 'A stratum''s model is fitted to one transect, which cannot show how density varies across it.'),
    ('partly_covered', 'Over a quarter of a stratum lies far from every sample. The interval does not allow for that.'),
    (
        'patches_along_track',
        'Patches seem to lie along the transects. If so, the variance is likely too small: compare the method transect.'
    ),
    (
        'poor_cross_validation',
        'Transects differ from their neighbours by more than the model allows: the variance may be too small.'
    ),
    ('samples_outside_strata', 'Samples outside every polygon are left out: see acoustic.samples.'),
    (
        'several_series',
        'The echoes of this species are in several series. Their errors along the track are taken as independent.'
    ),
    (
        'single_haul',
        'One haul identifies all the echoes of a stratum. Its error is taken from how the survey''s hauls differ, '
        || 'and is left out if there is only one.'
    ),
    (
        'stratum_below_cell',
        'A stratum is smaller than a cell or holds no cell''s centre, and adds nothing. Give a smaller cell_nmi.'
    ),
    ('track_outline', 'There is no polygon, so the total is over the outline of the track: see acoustic.outlines.'),
    ('unknown_period', 'Some samples are of neither day nor night, and count only in the period all.'),
    (
        'unmeasured_catch',
        'A species of a mixture was caught and not measured in some hauls, so the other species take its echo there.'
    ),
    (
        'unraised_catch',
        'The size of some catches of a mixture is unknown, so their measured fish alone decide the species'' shares.'
    ),
    ('zero_stratum', 'Every sample of a stratum is zero. That does not show that nothing is there.'),
    ('zeros_missing', 'The track has gaps and no zero. If its zeros were left out, the total is far too high.')
) as flags (flag, meaning)
