-- What a record needs so that it is not misread, what the readers had to assume, and what `undo` takes back.
-- New columns go last, so that every earlier column keeps its position.
alter table raw.survey_tows add column presumed_empty boolean;
alter table meta.superseded_survey_tows add column presumed_empty boolean;

alter table raw.survey_catches add column sex varchar;
alter table raw.survey_catches add column size_category varchar;
alter table raw.survey_catches add column is_plus_group boolean;
alter table meta.superseded_survey_catches add column sex varchar;
alter table meta.superseded_survey_catches add column size_category varchar;
alter table meta.superseded_survey_catches add column is_plus_group boolean;

alter table raw.survey_lengths add column class_width_mm double;
alter table raw.survey_lengths add column size_category varchar;
alter table raw.survey_lengths add column subsample_fraction double;
alter table raw.survey_lengths add column length_type varchar;
alter table raw.survey_lengths add column is_plus_group boolean;
alter table meta.superseded_survey_lengths add column class_width_mm double;
alter table meta.superseded_survey_lengths add column size_category varchar;
alter table meta.superseded_survey_lengths add column subsample_fraction double;
alter table meta.superseded_survey_lengths add column length_type varchar;
alter table meta.superseded_survey_lengths add column is_plus_group boolean;

alter table raw.box_fish add column class_width_mm double;
alter table raw.box_fish add column is_plus_group boolean;
alter table meta.superseded_box_fish add column class_width_mm double;
alter table meta.superseded_box_fish add column is_plus_group boolean;

alter table raw.specimens add column class_width_mm double;
alter table raw.specimens add column is_plus_group boolean;
alter table meta.superseded_specimens add column class_width_mm double;
alter table meta.superseded_specimens add column is_plus_group boolean;

alter table raw.catch_at_length add column class_width_mm double;
alter table meta.superseded_catch_at_length add column class_width_mm double;

alter table raw.gears add column calibration double;
alter table raw.gears add column calibration_se double;
alter table meta.superseded_gears add column calibration double;
alter table meta.superseded_gears add column calibration_se double;

alter table raw.species add column count_as varchar;
alter table meta.superseded_species add column count_as varchar;

alter table raw.acoustic_samples add column distance_nmi double;
alter table raw.acoustic_samples add column absent_is_zero boolean;
alter table meta.superseded_acoustic_samples add column distance_nmi double;
alter table meta.superseded_acoustic_samples add column absent_is_zero boolean;

alter table history.survey_estimates add column sex varchar;
alter table history.survey_estimates add column class_width_mm double;
comment on column history.survey_estimates.sex is 'Sex as it was typed; NULL for animals of unknown sex, or for all.';
comment on column history.survey_estimates.class_width_mm is
'Width of the length class, in mm; NULL where the lengths are taken as exact.';

alter table meta.files add column reader_version integer;
comment on column meta.files.reader_version is
'Version of the readers that read the file: 1 for all up to format 10, or NULL until an upgrade has looked for it.';

create table meta.caveats (
    caveat_id integer not null,
    file_id integer not null,
    check_name varchar not null,
    row_number integer,
    column_name varchar,
    message varchar not null,
    flag varchar
);
comment on table meta.caveats is
'One row per version of a file and kind of thing that its reader left out, replaced or assumed.';
comment on column meta.caveats.caveat_id is 'Number of the caveat.';
comment on column meta.caveats.file_id is 'Version of the file in meta.files.';
comment on column meta.caveats.check_name is 'Name of the warning in qc.findings.';
comment on column meta.caveats.row_number is 'First line of the file that it concerns; NULL for the whole file.';
comment on column meta.caveats.column_name is 'Column that it concerns, as the file names it.';
comment on column meta.caveats.message is 'What was done, and what the user can do about it.';
comment on column meta.caveats.flag is 'Flag of the results that it touches; NULL where it changes none.';

create table meta.caveat_scopes (
    caveat_id integer not null,
    table_name varchar not null,
    scope varchar[] not null,
    file_id integer not null
);
comment on table meta.caveat_scopes is 'One row per caveat and set of records that it touches.';
comment on column meta.caveat_scopes.caveat_id is 'Number of the caveat in meta.caveats.';
comment on column meta.caveat_scopes.table_name is 'Input table of the records.';
comment on column meta.caveat_scopes.scope is 'Values of the scope columns of that table.';
comment on column meta.caveat_scopes.file_id is 'Version of the file that brought those records.';

create table meta.changes (
    change_id integer not null,
    command varchar not null,
    files varchar[] not null,
    made_at timestamp not null,
    last_file_id integer not null,
    current_file_ids integer[] not null
);
comment on table meta.changes is 'One row per recent load or unload that can be taken back.';
comment on column meta.changes.change_id is 'Number of the change; the highest is the latest.';
comment on column meta.changes.command is 'load or unload.';
comment on column meta.changes.files is 'The files that it loaded or unloaded.';
comment on column meta.changes.made_at is 'When it was made, in UTC.';
comment on column meta.changes.last_file_id is 'The highest number in meta.files before it.';
comment on column meta.changes.current_file_ids is 'The versions of files that were current before it.';

create table meta.change_records (
    change_id integer not null,
    table_name varchar not null,
    records blob not null
);
comment on table meta.change_records is 'One row per change and input table: the records that it moved or removed.';
comment on column meta.change_records.change_id is 'Number of the change in meta.changes.';
comment on column meta.change_records.table_name is 'Input table of the records.';
comment on column meta.change_records.records is 'The records as they stood before the change, as a Parquet file.';

alter table meta.files add column source_digest varchar;
comment on column meta.files.source_digest is 'Digest of the sources that read the file; NULL where none did.';
alter table meta.files add column lookups map (varchar, varchar);
comment on column meta.files.lookups is 'The SHA-256 of each file that those sources looked up, by its name.';
alter table meta.files add column their_columns map (varchar, varchar);
comment on column meta.files.their_columns is 'For each of our columns, the column or expression that a source gave.';
alter table meta.files add column is_implied boolean;
comment on column meta.files.is_implied is 'True for tows taken from a file of catches. A file of tows replaces them.';

create table meta.species_names (
    file_id integer not null,
    species varchar not null,
    scientific_name varchar,
    common_name varchar
);
comment on table meta.species_names is 'The names that a file of records gives beside its codes of species.';
comment on column meta.species_names.file_id is 'Version of the file or sheet in meta.files.';
comment on column meta.species_names.species is 'Code or name of the species.';
comment on column meta.species_names.scientific_name is 'Scientific name of the species.';
comment on column meta.species_names.common_name is 'Common name of the species.';

alter table history.survey_estimates add column weight_variance_share double;
comment on column history.survey_estimates.weight_variance_share is
'Share of the variance that comes from mean weights and the length-weight relation; NULL where none does.';
alter table history.survey_estimates add column largest_tow_share double;
comment on column history.survey_estimates.largest_tow_share is
'Share of the estimate that rests on its largest tow, or square if tows share squares.';
alter table history.weight_relations add column centre_mm double;
comment on column history.weight_relations.centre_mm is 'Length at which the relation is most precise, in mm.';
alter table history.weight_relations add column centre_cv double;
comment on column history.weight_relations.centre_cv is
'Standard error of the weight at that length, over that weight. It is independent of the error of b.';

create table meta.sample_rows (
    file_id integer not null,
    period varchar[] not null,
    cells varchar not null
);
comment on table meta.sample_rows is
'A few rows as they stood in a file that a source read. They show whether a later version still holds that period.';
comment on column meta.sample_rows.file_id is 'Version of the file or sheet in meta.files.';
comment on column meta.sample_rows.period is 'The survey and year, or the like, that the row gave a record for.';
comment on column meta.sample_rows.cells is 'The cells of the row, joined by tabs.';

alter table qc.findings alter column subject drop not null;
alter table qc.findings add column found_by varchar;
update qc.findings set found_by = subject;
comment on column qc.findings.found_by is 'Set of checks that found it, as in meta.checks.';
alter table qc.findings add column suggestion varchar;
alter table qc.findings add column effect double;
alter table qc.findings add column consequence varchar;
comment on column qc.findings.subject is 'What the record is about, in words: its survey, year and tow, or the like.';
comment on column qc.findings.suggestion is
'A likely right value, where a common slip explains it. It is never applied.';
comment on column qc.findings.effect is 'Largest share by which the doubted value moves a total; NULL where not known.';
comment on column qc.findings.consequence is 'The effect and its total, as a sentence.';
alter table meta.night_findings add column subject varchar;
alter table meta.night_findings add column suggestion varchar;
alter table meta.night_findings add column effect double;
alter table meta.night_findings add column consequence varchar;
comment on column meta.night_findings.subject is 'What the record is about, in words.';
comment on column meta.night_findings.suggestion is 'The likely right value then.';
comment on column meta.night_findings.effect is 'Largest share by which the value moved a total then.';
comment on column meta.night_findings.consequence is 'That effect and its total, as a sentence.';

create table meta.doubted_records (
    finding_id varchar not null,
    found_by varchar not null,
    table_name varchar not null,
    file_id integer not null,
    row_number integer not null,
    column_name varchar,
    species varchar,
    extent varchar not null,
    growth double
);
comment on table meta.doubted_records is
'One row per warning that doubts a value, from which its effect is worked out.';
comment on column meta.doubted_records.finding_id is 'Name of the warning in qc.findings.';
comment on column meta.doubted_records.found_by is 'Set of checks that found it, as in meta.checks.';
comment on column meta.doubted_records.table_name is 'Input table of the record.';
comment on column meta.doubted_records.file_id is 'Version of the file or sheet in meta.files.';
comment on column meta.doubted_records.row_number is 'Line of the record.';
comment on column meta.doubted_records.column_name is 'Column that is doubted.';
comment on column meta.doubted_records.species is 'Species of the record as its file names it, if it has one.';
comment on column meta.doubted_records.extent is
'What is in doubt: the record, or the whole sample that it is part of.';
comment on column meta.doubted_records.growth is
'Factor by which the usual value would multiply what the record adds to a total; NULL where that is not known.';

create table qc.effects (
    finding_id varchar not null,
    domain varchar not null,
    group_key varchar[] not null,
    total varchar not null,
    share double not null,
    effect double not null
);
comment on table qc.effects is 'One row per warning and total that rests on its record.';
comment on column qc.effects.finding_id is 'Name of the warning in qc.findings.';
comment on column qc.effects.domain is 'Domain of the total.';
comment on column qc.effects.group_key is 'Group of the total, such as its survey, year and species.';
comment on column qc.effects.total is 'The total, in words.';
comment on column qc.effects.share is 'Share of the total that rests on the record.';
comment on column qc.effects.effect is 'That share, or the share that the usual value would add if that is larger.';

create table history.survey_indices (
    survey varchar not null,
    year integer not null,
    species varchar not null,
    measure varchar not null,
    per varchar not null,
    breakdown varchar not null,
    age integer,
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
    run_id integer not null
);
comment on table history.survey_indices is
'Every survey index ever published, in total and at age.';
comment on column history.survey_indices.survey is 'Name of the survey.';
comment on column history.survey_indices.year is 'Year of the survey.';
comment on column history.survey_indices.species is 'Code or name of the species.';
comment on column history.survey_indices.measure is 'abundance or biomass.';
comment on column history.survey_indices.per is 'Unit of effort: hour, nmi or km2.';
comment on column history.survey_indices.breakdown is 'Which animals are counted: all, or those of one age.';
comment on column history.survey_indices.age is
'Age in years, up to the plus group; NULL for all ages, or for an unknown one.';
comment on column history.survey_indices.estimate is 'The estimate, in the unit that the row gives.';
comment on column history.survey_indices.unit is 'Unit of the estimate.';
comment on column history.survey_indices.se is 'Standard error of the estimate.';
comment on column history.survey_indices.cv is 'Standard error over the estimate.';
comment on column history.survey_indices.ci_low is 'Lower bound of the interval.';
comment on column history.survey_indices.ci_high is 'Upper bound of the interval.';
comment on column history.survey_indices.ci_level is 'Coverage that the interval aims at.';
comment on column history.survey_indices.ci_method is 'Method of the interval.';
comment on column history.survey_indices.n is 'Number of squares sampled.';
comment on column history.survey_indices.flags is 'Reasons for caution, explained in meta.flags.';
comment on column history.survey_indices.run_id is 'Run that published it.';

create table history.survey_means (
    survey varchar not null,
    year integer not null,
    species varchar not null,
    age integer not null,
    measure varchar not null,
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
    run_id integer not null
);
comment on table history.survey_means is
'Every mean at age of a survey ever published.';
comment on column history.survey_means.survey is 'Name of the survey.';
comment on column history.survey_means.year is 'Year of the survey.';
comment on column history.survey_means.species is 'Code or name of the species.';
comment on column history.survey_means.age is 'Age in years, up to the plus group.';
comment on column history.survey_means.measure is 'length, weight or mature_share.';
comment on column history.survey_means.estimate is 'The estimate, in the unit that the row gives.';
comment on column history.survey_means.unit is 'Unit of the estimate.';
comment on column history.survey_means.se is 'Standard error of the estimate.';
comment on column history.survey_means.cv is 'Standard error over the estimate.';
comment on column history.survey_means.ci_low is 'Lower bound of the interval.';
comment on column history.survey_means.ci_high is 'Upper bound of the interval.';
comment on column history.survey_means.ci_level is 'Coverage that the interval aims at.';
comment on column history.survey_means.ci_method is 'Method of the interval.';
comment on column history.survey_means.n is 'Number of aged fish that the mean rests on.';
comment on column history.survey_means.flags is 'Reasons for caution, explained in meta.flags.';
comment on column history.survey_means.run_id is 'Run that published it.';

create table history.survey_covariances (
    survey varchar not null,
    year integer not null,
    species varchar not null,
    per varchar,
    age_1 integer not null,
    age_2 integer not null,
    covariance double not null,
    run_id integer not null
);
comment on table history.survey_covariances is
'Every covariance between two ages of a survey ever published.';
comment on column history.survey_covariances.survey is 'Name of the survey.';
comment on column history.survey_covariances.year is 'Year of the survey.';
comment on column history.survey_covariances.species is 'Code or name of the species.';
comment on column history.survey_covariances.per is 'Unit of effort of an index; NULL for the abundance.';
comment on column history.survey_covariances.age_1 is 'First age, in years.';
comment on column history.survey_covariances.age_2 is 'Second age, in years.';
comment on column history.survey_covariances.covariance is 'Covariance of the numbers at the two ages.';
comment on column history.survey_covariances.run_id is 'Run that published it.';

create table history.survey_keys (
    survey varchar not null,
    year integer not null,
    species varchar not null,
    sex varchar,
    length_mm double not null,
    age integer,
    share double not null,
    filled_share double not null,
    run_id integer not null
);
comment on table history.survey_keys is
'Every age-length key of a survey ever published, as it came out over all tows.';
comment on column history.survey_keys.survey is 'Name of the survey.';
comment on column history.survey_keys.year is 'Year of the survey.';
comment on column history.survey_keys.species is 'Code or name of the species.';
comment on column history.survey_keys.sex is 'Sex, in the codes of the institute.';
comment on column history.survey_keys.length_mm is 'Lower edge of the length class, in mm.';
comment on column history.survey_keys.age is 'Age in years, up to the plus group; NULL for an unknown age.';
comment on column history.survey_keys.share is 'Share of the animals of this sex and length that have this age.';
comment on column history.survey_keys.filled_share is
'Share of the animals of this sex and length for which no aged fish was found.';
comment on column history.survey_keys.run_id is 'Run that published it.';

create table history.survey_ageing (
    survey varchar not null,
    year integer not null,
    species varchar not null,
    ageing varchar not null,
    reason varchar not null,
    aged double not null,
    effective_sample_size double,
    run_id integer not null
);
comment on table history.survey_ageing is
'How the ages of every survey group were found.';
comment on column history.survey_ageing.survey is 'Name of the survey.';
comment on column history.survey_ageing.year is 'Year of the survey.';
comment on column history.survey_ageing.species is 'Code or name of the species.';
comment on column history.survey_ageing.ageing is
'direct where animals keep their own ages, the name of the key that was used, or none.';
comment on column history.survey_ageing.reason is 'Why that was assumed, in words.';
comment on column history.survey_ageing.aged is 'Number of aged fish that have a length.';
comment on column history.survey_ageing.effective_sample_size is
'Number of fish in a simple random sample that would give the shares at age as precisely.';
comment on column history.survey_ageing.run_id is 'Run that published it.';
