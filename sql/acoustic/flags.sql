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
    ('few_cells', 'A stratum has too few cells for a variogram. What its model lacks is as if they were independent.'),
    (
        'few_samples_dominate',
        'The total rests on a few samples: five hold over half of it. Its interval may cover less than it says.'
    ),
    ('inferred_transects', 'Transects were inferred from the track: see acoustic.samples.'),
    ('isotropy_assumed', 'The track cannot show anisotropy, so the model has none.'),
    ('missing_density', 'Samples with no density are left out: see acoustic.samples.'),
    ('negative_total', 'Negative kriging weights made a total negative. Use the method mean, or another model.'),
    ('negative_weights', 'Some kriging weights are negative: see results.acoustic_weights.'),
    ('no_area', 'A stratum has no polygon and its track encloses no area, so it has no total. Load a polygon.'),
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
        'stratum_below_cell',
        'A stratum is smaller than a cell or holds no cell''s centre, and adds nothing. Give a smaller cell_nmi.'
    ),
    ('track_outline', 'There is no polygon, so the total is over the outline of the track: see acoustic.outlines.'),
    ('unknown_period', 'Some samples are of neither day nor night, and count only in the period all.'),
    ('zero_stratum', 'Every sample of a stratum is zero. That does not show that nothing is there.'),
    ('zeros_missing', 'The track has gaps and no zero. If its zeros were left out, the total is far too high.')
) as flags (flag, meaning)
