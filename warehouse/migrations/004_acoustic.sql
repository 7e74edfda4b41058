-- Format 4: the acoustic input tables, the layout that Python prepares for the views, and the published results.
create schema if not exists acoustic;

create table raw.acoustic_samples (
    survey varchar not null,
    year integer not null,
    series varchar not null,
    transect varchar,
    time timestamp,
    lat double,
    lon double,
    x_nmi double,
    y_nmi double,
    density double,
    stratum varchar,
    period varchar,
    on_transect boolean not null,
    polygon_unit double not null,
    file varchar not null,
    row_number integer not null,
    file_id integer not null
);

create table meta.superseded_acoustic_samples as
select *, null::varchar as reason, null::timestamp as superseded_at from raw.acoustic_samples;

create table raw.acoustic_strata (
    survey varchar not null,
    year integer,
    stratum varchar not null,
    wkt varchar,
    file varchar not null,
    row_number integer not null,
    file_id integer not null
);

create table meta.superseded_acoustic_strata as
select *, null::varchar as reason, null::timestamp as superseded_at from raw.acoustic_strata;

create table raw.acoustic_models (
    survey varchar not null,
    year integer,
    series varchar,
    cell_nmi double,
    shape varchar,
    sill double,
    range_nmi double,
    error_variance double,
    anisotropy double,
    angle_deg double,
    error_decay_per_nmi double,
    target_strength_db double,
    mean_weight_g double,
    systematic_cv double,
    file varchar not null,
    row_number integer not null,
    file_id integer not null
);

create table meta.superseded_acoustic_models as
select *, null::varchar as reason, null::timestamp as superseded_at from raw.acoustic_models;

create table raw.acoustic_covariances (
    survey varchar not null,
    distance_nmi double not null,
    covariance double,
    file varchar not null,
    row_number integer not null,
    file_id integer not null
);

create table meta.superseded_acoustic_covariances as
select *, null::varchar as reason, null::timestamp as superseded_at from raw.acoustic_covariances;

create table raw.acoustic_truths (
    survey varchar not null,
    year integer not null,
    series varchar not null,
    true_total double,
    file varchar not null,
    row_number integer not null,
    file_id integer not null
);

create table meta.superseded_acoustic_truths as
select *, null::varchar as reason, null::timestamp as superseded_at from raw.acoustic_truths;

create table acoustic.positions (
    survey varchar not null,
    year integer not null,
    series varchar not null,
    east double not null,
    north double not null,
    listed_stratum varchar,
    x_nmi double,
    y_nmi double,
    stratum varchar,
    inferred_transect varchar,
    looks_swapped boolean not null
);
comment on table acoustic.positions is 'One row per distinct position of a group, as the last check placed it.';
comment on column acoustic.positions.survey is 'Name of the survey.';
comment on column acoustic.positions.year is 'Year of the survey.';
comment on column acoustic.positions.series is 'Species or behaviour.';
comment on column acoustic.positions.east is 'Longitude in degrees, or x in nmi, as recorded.';
comment on column acoustic.positions.north is 'Latitude in degrees, or y in nmi, as recorded.';
comment on column acoustic.positions.listed_stratum is 'Stratum that the file gives.';
comment on column acoustic.positions.x_nmi is 'Distance east on the group''s plane, in nmi.';
comment on column acoustic.positions.y_nmi is 'Distance north on the group''s plane, in nmi.';
comment on column acoustic.positions.stratum is 'Stratum that holds the position; NULL outside them all.';
comment on column acoustic.positions.inferred_transect is 'Transect found from the track, for samples that have none.';
comment on column acoustic.positions.looks_swapped is
'Whether it is outside the strata, and inside with lat and lon exchanged.';

create table acoustic.outlines (
    survey varchar not null,
    year integer not null,
    series varchar not null,
    stratum varchar not null,
    outline_wkt varchar,
    area_nmi2 double,
    is_track_outline boolean not null
);
comment on table acoustic.outlines is 'One row per group and stratum: its polygon on the plane, as of the last check.';
comment on column acoustic.outlines.survey is 'Name of the survey.';
comment on column acoustic.outlines.year is 'Year of the survey.';
comment on column acoustic.outlines.series is 'Species or behaviour.';
comment on column acoustic.outlines.stratum is 'Identifier of the stratum.';
comment on column acoustic.outlines.outline_wkt is 'Polygon on the group''s plane, in nmi.';
comment on column acoustic.outlines.area_nmi2 is 'Area of the polygon, in nmi²; NULL where a track encloses none.';
comment on column acoustic.outlines.is_track_outline is 'Whether the track''s outline stands in for a polygon.';

create table acoustic.grids (
    survey varchar not null,
    year integer not null,
    series varchar not null,
    projection varchar,
    step_nmi double,
    cell_nmi double
);
comment on table acoustic.grids is 'One row per group: its plane and its cells, as of the last check.';
comment on column acoustic.grids.survey is 'Name of the survey.';
comment on column acoustic.grids.year is 'Year of the survey.';
comment on column acoustic.grids.series is 'Species or behaviour.';
comment on column acoustic.grids.projection is 'PROJ definition of the plane; NULL for samples in x and y.';
comment on column acoustic.grids.step_nmi is 'Usual distance between neighbouring samples, in nmi.';
comment on column acoustic.grids.cell_nmi is 'Side of a cell, given or chosen, in nmi.';

create table acoustic.polygon_faults (
    survey varchar not null,
    listed_year integer,
    stratum varchar not null,
    fault varchar not null,
    message varchar not null
);
comment on table acoustic.polygon_faults is 'One row per fault that the last check found in a polygon.';
comment on column acoustic.polygon_faults.survey is 'Name of the survey.';
comment on column acoustic.polygon_faults.listed_year is 'Year of the row of acoustic_strata; NULL for all years.';
comment on column acoustic.polygon_faults.stratum is 'Identifier of the stratum.';
comment on column acoustic.polygon_faults.fault is 'invalid, overlap, or sliver for an overlap too small to matter.';
comment on column acoustic.polygon_faults.message is 'What is wrong, and what to do.';

create table history.acoustic_estimates (
    survey varchar not null,
    year integer not null,
    series varchar not null,
    period varchar not null,
    method varchar not null,
    stratum varchar,
    estimate double,
    unit varchar not null,
    se double,
    cv double,
    ci_low double,
    ci_high double,
    ci_level double not null,
    ci_method varchar,
    n integer not null,
    flags varchar[] not null,
    area_nmi2 double,
    systematic_cv double,
    target_strength_db double,
    mean_weight_g double,
    run_id integer not null
);
comment on table history.acoustic_estimates is 'Every acoustic estimate ever published, by stratum and overall.';
comment on column history.acoustic_estimates.survey is 'Name of the survey.';
comment on column history.acoustic_estimates.year is 'Year of the survey.';
comment on column history.acoustic_estimates.series is 'Species or behaviour.';
comment on column history.acoustic_estimates.period is 'Samples used: all, day or night.';
comment on column history.acoustic_estimates.method is
'mean (equal weights), kriging, or transect (transects as units).';
comment on column history.acoustic_estimates.stratum is 'Identifier of the stratum; NULL for the whole survey.';
comment on column history.acoustic_estimates.estimate is 'The estimate, in the unit that the row gives.';
comment on column history.acoustic_estimates.unit is 'Unit of the estimate, its standard error and its bounds.';
comment on column history.acoustic_estimates.se is 'Standard error of the estimate, without any systematic error.';
comment on column history.acoustic_estimates.cv is 'Standard error over the estimate, as a fraction.';
comment on column history.acoustic_estimates.ci_low is 'Lower bound of the confidence interval.';
comment on column history.acoustic_estimates.ci_high is 'Upper bound of the confidence interval.';
comment on column history.acoustic_estimates.ci_level is 'Nominal coverage of the interval, as a fraction.';
comment on column history.acoustic_estimates.ci_method is 'Method that gave the bounds.';
comment on column history.acoustic_estimates.n is 'Number of cells sampled; of transects for the method transect.';
comment on column history.acoustic_estimates.flags is 'Reasons for caution, explained in meta.flags.';
comment on column history.acoustic_estimates.area_nmi2 is 'Area that the estimate covers, in nmi².';
comment on column history.acoustic_estimates.systematic_cv is
'CV of the systematic error as given; not in se or the interval.';
comment on column history.acoustic_estimates.target_strength_db is 'Target strength of one fish, in dB re 1 m².';
comment on column history.acoustic_estimates.mean_weight_g is 'Mean weight of one fish, in g.';
comment on column history.acoustic_estimates.run_id is 'Number of the run in meta.runs.';

create table history.acoustic_models (
    survey varchar not null,
    year integer not null,
    series varchar not null,
    period varchar not null,
    stratum varchar not null,
    projection varchar,
    cell_nmi double not null,
    cells integer not null,
    shape varchar not null,
    sill double not null,
    range_nmi double,
    error_variance double not null,
    anisotropy double not null,
    angle_deg double not null,
    error_source varchar not null,
    fitted varchar[] not null,
    run_id integer not null
);
comment on table history.acoustic_models is 'Every covariance model that a published estimate used.';
comment on column history.acoustic_models.survey is 'Name of the survey.';
comment on column history.acoustic_models.year is 'Year of the survey.';
comment on column history.acoustic_models.series is 'Species or behaviour.';
comment on column history.acoustic_models.period is 'Samples used: all, day or night.';
comment on column history.acoustic_models.stratum is 'Identifier of the stratum.';
comment on column history.acoustic_models.projection is 'PROJ definition of the plane; NULL for samples in x and y.';
comment on column history.acoustic_models.cell_nmi is 'Side of a cell, in nmi.';
comment on column history.acoustic_models.cells is 'N: cells whose centre is in the stratum.';
comment on column history.acoustic_models.shape is 'exponential, spherical or table.';
comment on column history.acoustic_models.sill is 'Variance of the cells'' true densities, in density².';
comment on column history.acoustic_models.range_nmi is 'Range along the model''s y axis, in nmi; NULL for a table.';
comment on column history.acoustic_models.error_variance is 'Variance of one sample''s error, in density².';
comment on column history.acoustic_models.anisotropy is 'Factor α on distances along the model''s x axis.';
comment on column history.acoustic_models.angle_deg is 'Direction of that axis, in degrees anticlockwise from east.';
comment on column history.acoustic_models.error_source is
'Where error_variance is from: given, repeats, halves or nugget.';
comment on column history.acoustic_models.fitted is 'Parameters that were fitted to the variogram.';
comment on column history.acoustic_models.run_id is 'Number of the run in meta.runs.';

create table history.acoustic_error_variances (
    survey varchar not null,
    year integer not null,
    series varchar not null,
    period varchar not null,
    stratum varchar not null,
    error_source varchar not null,
    error_variance double not null,
    cell_error_variance double not null,
    n integer,
    run_id integer not null
);
comment on table history.acoustic_error_variances is 'Every published estimate of the measurement error''s variance.';
comment on column history.acoustic_error_variances.survey is 'Name of the survey.';
comment on column history.acoustic_error_variances.year is 'Year of the survey.';
comment on column history.acoustic_error_variances.series is 'Species or behaviour.';
comment on column history.acoustic_error_variances.period is 'Samples used: all, day or night.';
comment on column history.acoustic_error_variances.stratum is 'Identifier of the stratum.';
comment on column history.acoustic_error_variances.error_source is
'given, repeats (passes), halves (of cells) or nugget.';
comment on column history.acoustic_error_variances.error_variance is 'Variance of one sample''s error, in density².';
comment on column history.acoustic_error_variances.cell_error_variance is
'That of a cell''s mean, averaged over cells.';
comment on column history.acoustic_error_variances.n is 'Number of cells that it rests on; NULL where it is given.';
comment on column history.acoustic_error_variances.run_id is 'Number of the run in meta.runs.';

create table history.acoustic_variograms (
    survey varchar not null,
    year integer not null,
    series varchar not null,
    period varchar not null,
    stratum varchar not null,
    direction varchar not null,
    lag_nmi double not null,
    pairs bigint not null,
    semivariance double not null,
    covariance double not null,
    model_semivariance double,
    run_id integer not null
);
comment on table history.acoustic_variograms is 'Every published variogram, with its model.';
comment on column history.acoustic_variograms.survey is 'Name of the survey.';
comment on column history.acoustic_variograms.year is 'Year of the survey.';
comment on column history.acoustic_variograms.series is 'Species or behaviour.';
comment on column history.acoustic_variograms.period is 'Samples used: all, day or night.';
comment on column history.acoustic_variograms.stratum is 'Identifier of the stratum.';
comment on column history.acoustic_variograms.direction is 'all, or degrees anticlockwise from east: 0, 45, 90 or 135.';
comment on column history.acoustic_variograms.lag_nmi is 'Mean distance between the cells of a pair, in nmi.';
comment on column history.acoustic_variograms.pairs is 'Number of pairs of sampled cells.';
comment on column history.acoustic_variograms.semivariance is 'Half their mean squared difference, in density².';
comment on column history.acoustic_variograms.covariance is
'Mean product of their departures from the mean, in density².';
comment on column history.acoustic_variograms.model_semivariance is
'What the model expects of those pairs, in density².';
comment on column history.acoustic_variograms.run_id is 'Number of the run in meta.runs.';

create table history.acoustic_weights (
    survey varchar not null,
    year integer not null,
    series varchar not null,
    period varchar not null,
    stratum varchar not null,
    x_nmi double not null,
    y_nmi double not null,
    lat double,
    lon double,
    samples integer not null,
    density double not null,
    weight double not null,
    run_id integer not null
);
comment on table history.acoustic_weights is 'Every published kriging weight.';
comment on column history.acoustic_weights.survey is 'Name of the survey.';
comment on column history.acoustic_weights.year is 'Year of the survey.';
comment on column history.acoustic_weights.series is 'Species or behaviour.';
comment on column history.acoustic_weights.period is 'Samples used: all, day or night.';
comment on column history.acoustic_weights.stratum is 'Identifier of the stratum.';
comment on column history.acoustic_weights.x_nmi is 'Centre of the cell, in nmi east on the survey''s plane.';
comment on column history.acoustic_weights.y_nmi is 'Centre of the cell, in nmi north on the survey''s plane.';
comment on column history.acoustic_weights.lat is 'Latitude of that centre, in degrees; NULL for samples in x and y.';
comment on column history.acoustic_weights.lon is 'Longitude of that centre, in degrees.';
comment on column history.acoustic_weights.samples is 'Number of samples in the cell.';
comment on column history.acoustic_weights.density is 'Their mean density, per nmi².';
comment on column history.acoustic_weights.weight is
'p: the number of cells that it stands for. A stratum''s sum to N.';
comment on column history.acoustic_weights.run_id is 'Number of the run in meta.runs.';

create table history.acoustic_cross_validation (
    survey varchar not null,
    year integer not null,
    series varchar not null,
    period varchar not null,
    stratum varchar not null,
    transect varchar not null,
    observed double not null,
    predicted double not null,
    se double not null,
    run_id integer not null
);
comment on table history.acoustic_cross_validation is 'Every published prediction of a transect from its neighbours.';
comment on column history.acoustic_cross_validation.survey is 'Name of the survey.';
comment on column history.acoustic_cross_validation.year is 'Year of the survey.';
comment on column history.acoustic_cross_validation.series is 'Species or behaviour.';
comment on column history.acoustic_cross_validation.period is 'Samples used: all, day or night.';
comment on column history.acoustic_cross_validation.stratum is 'Identifier of the stratum.';
comment on column history.acoustic_cross_validation.transect is 'Transect that was left out.';
comment on column history.acoustic_cross_validation.observed is 'Mean density of its cells, per nmi².';
comment on column history.acoustic_cross_validation.predicted is 'That mean as kriged from other transects.';
comment on column history.acoustic_cross_validation.se is 'Standard error of their difference under the model.';
comment on column history.acoustic_cross_validation.run_id is 'Number of the run in meta.runs.';

create table history.acoustic_map (
    survey varchar not null,
    year integer not null,
    series varchar not null,
    stratum varchar not null,
    x_nmi double not null,
    y_nmi double not null,
    side_nmi double not null,
    area_nmi2 double not null,
    density double not null,
    run_id integer not null
);
comment on table history.acoustic_map is 'Every published map of kriged density, day and night together.';
comment on column history.acoustic_map.survey is 'Name of the survey.';
comment on column history.acoustic_map.year is 'Year of the survey.';
comment on column history.acoustic_map.series is 'Species or behaviour.';
comment on column history.acoustic_map.stratum is 'Identifier of the stratum.';
comment on column history.acoustic_map.x_nmi is 'Centre of the square, in nmi east on the survey''s plane.';
comment on column history.acoustic_map.y_nmi is 'Centre of the square, in nmi north on the survey''s plane.';
comment on column history.acoustic_map.side_nmi is 'Side of the square: a whole number of cells, in nmi.';
comment on column history.acoustic_map.area_nmi2 is 'Area of the stratum''s cells in the square, in nmi².';
comment on column history.acoustic_map.density is 'Their mean kriged density, per nmi².';
comment on column history.acoustic_map.run_id is 'Number of the run in meta.runs.';
