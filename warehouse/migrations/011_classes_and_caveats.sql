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
