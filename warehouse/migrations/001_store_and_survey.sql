-- Format 1: the store's own records, the survey's input tables and its published results.
-- Comments on raw and superseded tables come from tables/*.toml.
create schema meta;
create schema raw;
create schema qc;
create schema history;

create table meta.format (version integer not null);
insert into meta.format values (0);
comment on table meta.format is 'One row: the format of this file.';
comment on column meta.format.version is 'Number of the last migration applied.';

create table meta.views (name varchar not null, digest varchar not null);
comment on table meta.views is 'One row per view that stocktake built. Other views are never touched.';
comment on column meta.views.name is 'Schema and name of the view.';
comment on column meta.views.digest is 'Digest of all the definitions that the views were built from.';

create table meta.settings (name varchar not null, value varchar);
comment on table meta.settings is 'One row per setting, as the live views read it.';
comment on column meta.settings.name is 'Section and name of the setting, as in survey.interval.';
comment on column meta.settings.value is 'Value of the setting as text; NULL where it is not set.';

create table meta.files (
    file_id integer not null,
    file varchar not null,
    sheet varchar,
    table_name varchar not null,
    sha256 varchar not null,
    options varchar not null,
    row_count bigint not null,
    loaded_at timestamp not null,
    is_current boolean not null
);
comment on table meta.files is 'One row per version of a file, or of a sheet, ever loaded.';
comment on column meta.files.file_id is 'Number of this version of the file or sheet.';
comment on column meta.files.file is 'Path of the file; relative where it lies inside the project.';
comment on column meta.files.sheet is 'Sheet of the workbook; NULL for other files.';
comment on column meta.files.table_name is 'Input table that it holds.';
comment on column meta.files.sha256 is 'SHA-256 of the file.';
comment on column meta.files.options is 'The --table, --map and --set options that it was loaded with.';
comment on column meta.files.row_count is 'Records read.';
comment on column meta.files.loaded_at is 'When it was loaded, in UTC.';
comment on column meta.files.is_current is 'False once the file has been loaded again with changes, or unloaded.';

create table meta.checks (subject varchar not null, digest varchar not null);
comment on table meta.checks is 'One row per set of checks: what it last ran on.';
comment on column meta.checks.subject is 'A table with a suite, a view in qc, or a domain that prepares tables.';
comment on column meta.checks.digest is 'Digest of the records and of the checks themselves.';

create table meta.runs (
    run_id integer not null,
    started_at timestamp not null,
    finished_at timestamp not null,
    seed bigint not null,
    settings map (varchar, varchar) not null,
    versions map (varchar, varchar) not null
);
comment on table meta.runs is 'One row per estimation that published or withdrew results.';
comment on column meta.runs.run_id is 'Number of the run in meta.runs.';
comment on column meta.runs.started_at is 'When the run started, in UTC.';
comment on column meta.runs.finished_at is 'When the run finished, in UTC.';
comment on column meta.runs.seed is 'Seed of its random streams.';
comment on column meta.runs.settings is 'Every setting in force, defaults included.';
comment on column meta.runs.versions is 'Versions of stocktake, Python and the numerical libraries.';

create table meta.run_files (run_id integer not null, file_id integer not null);
comment on table meta.run_files is 'One row per run and file that had records in raw at the time.';
comment on column meta.run_files.run_id is 'Number of the run in meta.runs.';
comment on column meta.run_files.file_id is 'Version of the file or sheet in meta.files.';

create table qc.findings (
    severity varchar not null,
    check_name varchar not null,
    table_name varchar not null,
    file varchar,
    sheet varchar,
    row_number integer,
    column_name varchar,
    value varchar,
    message varchar not null,
    scope varchar[],
    subject varchar not null
);
comment on table qc.findings is 'One row per fault that the last checks found.';
comment on column qc.findings.severity is 'An error holds back the groups that it touches; a warning does not.';
comment on column qc.findings.check_name is 'Name of the check.';
comment on column qc.findings.table_name is 'Input table of the record.';
comment on column qc.findings.file is 'File that the record came from; NULL for a finding on the whole table.';
comment on column qc.findings.sheet is 'Sheet of the workbook; NULL for other files.';
comment on column qc.findings.row_number is 'Line of the record as an editor or spreadsheet shows it.';
comment on column qc.findings.column_name is 'Column at fault.';
comment on column qc.findings.value is 'Value at fault, in the unit of column_name.';
comment on column qc.findings.message is 'What is wrong, and what to do.';
comment on column qc.findings.scope is 'Keys that tie the record to groups; NULL where the whole table is at fault.';
comment on column qc.findings.subject is 'Set of checks that found it, as in meta.checks.';

create table history.publications (
    run_id integer not null,
    domain varchar not null,
    group_key varchar[] not null,
    fingerprint varchar
);
comment on table history.publications is 'One row per group that a run published or withdrew.';
comment on column history.publications.run_id is 'Number of the run in meta.runs.';
comment on column history.publications.domain is 'Domain of the group, such as survey.';
comment on column history.publications.group_key is 'Keys of the group; for a survey, its name, year and species.';
comment on column history.publications.fingerprint is 'Digest of inputs, settings and method; NULL for a withdrawal.';

create table history.survey_estimates (
    survey varchar not null,
    year integer not null,
    species varchar not null,
    measure varchar not null,
    zone_type varchar not null,
    zone varchar,
    breakdown varchar not null,
    age integer,
    length_mm double,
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
    n_positive integer not null,
    area_covered_share double,
    high_beta_share double,
    run_id integer not null
);
comment on table history.survey_estimates is 'Every survey estimate ever published, at every grain.';
comment on column history.survey_estimates.survey is 'Name of the survey.';
comment on column history.survey_estimates.year is 'Year of the survey.';
comment on column history.survey_estimates.species is 'Code or name of the species.';
comment on column history.survey_estimates.measure is
'abundance, biomass, exploitable_abundance or exploitable_biomass.';
comment on column history.survey_estimates.zone_type is 'What the figure covers: survey, region or stratum.';
comment on column history.survey_estimates.zone is 'Name of the region or stratum; NULL for the whole survey.';
comment on column history.survey_estimates.breakdown is 'Which animals the figure counts: all, one age or one length.';
comment on column history.survey_estimates.age is 'Age in years; NULL for animals of unknown age, or for all ages.';
comment on column history.survey_estimates.length_mm is 'Length in mm; NULL for unknown lengths, or for all lengths.';
comment on column history.survey_estimates.estimate is 'The estimate, in the unit that the row gives.';
comment on column history.survey_estimates.unit is 'Unit of the estimate, its standard error and its bounds.';
comment on column history.survey_estimates.se is 'Standard error of the estimate.';
comment on column history.survey_estimates.cv is 'Standard error over the estimate, as a fraction.';
comment on column history.survey_estimates.ci_low is 'Lower bound of the confidence interval.';
comment on column history.survey_estimates.ci_high is 'Upper bound of the confidence interval.';
comment on column history.survey_estimates.ci_level is 'Nominal coverage of the interval, as a fraction.';
comment on column history.survey_estimates.ci_method is 'Method that gave the bounds.';
comment on column history.survey_estimates.n is 'Number of squares sampled.';
comment on column history.survey_estimates.flags is 'Reasons for caution, explained in meta.flags.';
comment on column history.survey_estimates.n_positive is 'Number of squares with a catch.';
comment on column history.survey_estimates.area_covered_share is 'Share of the area that lies in sampled strata.';
comment on column history.survey_estimates.high_beta_share is 'Share of the estimate from efficiencies under 1 in 20.';
comment on column history.survey_estimates.run_id is 'Number of the run in meta.runs.';

create table history.survey_intervals (
    survey varchar not null,
    year integer not null,
    species varchar not null,
    measure varchar not null,
    method varchar not null,
    ci_level double not null,
    ci_low double,
    ci_high double,
    ci_method varchar,
    run_id integer not null
);
comment on table history.survey_intervals is 'Every interval ever published for a survey total, by every method.';
comment on column history.survey_intervals.survey is 'Name of the survey.';
comment on column history.survey_intervals.year is 'Year of the survey.';
comment on column history.survey_intervals.species is 'Code or name of the species.';
comment on column history.survey_intervals.measure is
'abundance, biomass, exploitable_abundance or exploitable_biomass.';
comment on column history.survey_intervals.method is 'Method asked for; ci_method is the one used.';
comment on column history.survey_intervals.ci_level is 'Nominal coverage of the interval, as a fraction.';
comment on column history.survey_intervals.ci_low is 'Lower bound of the confidence interval.';
comment on column history.survey_intervals.ci_high is 'Upper bound of the confidence interval.';
comment on column history.survey_intervals.ci_method is 'Method that gave the bounds.';
comment on column history.survey_intervals.run_id is 'Number of the run in meta.runs.';

create table raw.species (
    species varchar not null,
    scientific_name varchar,
    common_name varchar,
    exploitable_age integer,
    exploitable_length_mm double,
    weight_a double,
    weight_b double,
    file varchar not null,
    row_number integer not null,
    file_id integer not null
);

create table meta.superseded_species as
select *, null::varchar as reason, null::timestamp as superseded_at from raw.species;

create table raw.survey_strata (
    survey varchar not null,
    year integer,
    stratum varchar not null,
    area_km2 double,
    region varchar,
    squares integer,
    min_tows integer,
    neighbour varchar,
    file varchar not null,
    row_number integer not null,
    file_id integer not null
);

create table meta.superseded_survey_strata as
select *, null::varchar as reason, null::timestamp as superseded_at from raw.survey_strata;

create table raw.survey_tows (
    survey varchar not null,
    year integer not null,
    tow varchar not null,
    dredge varchar not null,
    stratum varchar,
    swept_area_m2 double,
    distance_m double,
    gear varchar,
    width_m double,
    square varchar,
    square_area_km2 double,
    date date,
    duration_min double,
    lat double,
    lon double,
    depth_m double,
    fill_fraction double,
    valid boolean not null,
    file varchar not null,
    row_number integer not null,
    file_id integer not null
);

create table meta.superseded_survey_tows as
select *, null::varchar as reason, null::timestamp as superseded_at from raw.survey_tows;

create table raw.survey_catches (
    survey varchar not null,
    year integer not null,
    tow varchar not null,
    dredge varchar not null,
    species varchar not null,
    age integer,
    count double,
    weight_kg double,
    file varchar not null,
    row_number integer not null,
    file_id integer not null
);

create table meta.superseded_survey_catches as
select *, null::varchar as reason, null::timestamp as superseded_at from raw.survey_catches;

create table raw.survey_lengths (
    survey varchar not null,
    year integer not null,
    tow varchar not null,
    dredge varchar not null,
    species varchar not null,
    length_mm double,
    age integer,
    sex varchar,
    count double not null,
    raising_factor double,
    file varchar not null,
    row_number integer not null,
    file_id integer not null
);

create table meta.superseded_survey_lengths as
select *, null::varchar as reason, null::timestamp as superseded_at from raw.survey_lengths;

create table raw.gears (
    gear varchar not null,
    species varchar,
    stratum varchar,
    width_m double,
    efficiency_max double,
    slope_per_mm double,
    l50_mm double,
    efficiency_max_se double,
    slope_se double,
    l50_se_mm double,
    file varchar not null,
    row_number integer not null,
    file_id integer not null
);

create table meta.superseded_gears as
select *, null::varchar as reason, null::timestamp as superseded_at from raw.gears;

create table raw.mean_weights (
    species varchar not null,
    year integer,
    region varchar,
    stratum varchar,
    age integer not null,
    weight_g double,
    file varchar not null,
    row_number integer not null,
    file_id integer not null
);

create table meta.superseded_mean_weights as
select *, null::varchar as reason, null::timestamp as superseded_at from raw.mean_weights;

create table raw.survey_truths (
    survey varchar not null,
    year integer not null,
    species varchar not null,
    measure varchar not null,
    true_total double,
    file varchar not null,
    row_number integer not null,
    file_id integer not null
);

create table meta.superseded_survey_truths as
select *, null::varchar as reason, null::timestamp as superseded_at from raw.survey_truths;
