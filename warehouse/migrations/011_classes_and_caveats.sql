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

alter table qc.findings rename column subject to found_by;
comment on column qc.findings.found_by is 'Set of checks that found it, as in meta.checks.';
alter table qc.findings add column subject varchar;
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

-- The findings of an earlier release have no subject or effect, so every check runs again.
delete from meta.checks;
