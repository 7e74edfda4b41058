-- What each published group was computed from. Runs of earlier formats have no such rows.
create table history.sources (
    run_id integer not null,
    domain varchar not null,
    group_key varchar[] not null,
    source varchar not null,
    digest varchar not null,
    records bigint not null,
    file_ids integer[] not null
);
comment on table history.sources is
'One row per group that a run published, and table, earlier domain or method that it read.';
comment on column history.sources.run_id is 'Number of the run in meta.runs.';
comment on column history.sources.domain is 'Domain of the group, such as survey.';
comment on column history.sources.group_key is 'Keys of the group, as text.';
comment on column history.sources.source is 'An input table, an earlier domain, or method for the SQL and the code.';
comment on column history.sources.digest is 'Changes with what the group read of it, and with nothing else.';
comment on column history.sources.records is 'Number of records read.';
comment on column history.sources.file_ids is 'Versions of the files in meta.files that held those records.';
