-- The service: findings that are known again after a reload, the nights that reported them, and their acceptance.
alter table qc.findings add column finding_id varchar;
alter table qc.findings add column accepted_reason varchar;
comment on column qc.findings.finding_id is 'Name of the finding. It changes with the record, but not with its place.';
comment on column qc.findings.accepted_reason is 'Why the warning was accepted; NULL while it is open.';

-- The next check finds everything again, and names it.
delete from meta.checks;

create table meta.acceptances (
    finding_id varchar not null,
    check_name varchar not null,
    table_name varchar not null,
    file varchar,
    sheet varchar,
    row_number integer,
    column_name varchar,
    value varchar,
    message varchar not null,
    reason varchar not null,
    accepted_by varchar not null,
    accepted_at timestamp not null,
    ended_at timestamp
);
comment on table meta.acceptances is 'One row per time that a warning was accepted. None is ever deleted.';
comment on column meta.acceptances.finding_id is 'Name of the finding in qc.findings.';
comment on column meta.acceptances.check_name is 'Name of the check.';
comment on column meta.acceptances.table_name is 'Input table of the record.';
comment on column meta.acceptances.file is 'File that held the record when it was accepted.';
comment on column meta.acceptances.sheet is 'Sheet that held the record then; NULL for other files.';
comment on column meta.acceptances.row_number is 'Line of the record then.';
comment on column meta.acceptances.column_name is 'Column at fault.';
comment on column meta.acceptances.value is 'Value that was accepted, in the unit of column_name.';
comment on column meta.acceptances.message is 'What the warning said then.';
comment on column meta.acceptances.reason is 'Why it was accepted.';
comment on column meta.acceptances.accepted_by is 'Login name of who accepted it.';
comment on column meta.acceptances.accepted_at is 'When it was accepted, in UTC.';
comment on column meta.acceptances.ended_at is 'When it was reopened or given another reason, in UTC; else NULL.';

create table meta.nights (night_id integer not null, checked_at timestamp not null);
comment on table meta.nights is 'One row per run of the nightly checks.';
comment on column meta.nights.night_id is 'Number of the night.';
comment on column meta.nights.checked_at is 'When its checks finished, in UTC.';

create table meta.night_findings (
    finding_id varchar not null,
    severity varchar not null,
    check_name varchar not null,
    table_name varchar not null,
    file varchar,
    sheet varchar,
    row_number integer,
    column_name varchar,
    value varchar,
    message varchar not null,
    first_night_id integer not null,
    gone_night_id integer
);
comment on table meta.night_findings is 'One row per finding and unbroken run of nights on which it was open.';
comment on column meta.night_findings.finding_id is 'Name of the finding in qc.findings.';
comment on column meta.night_findings.severity is 'error or warning.';
comment on column meta.night_findings.check_name is 'Name of the check.';
comment on column meta.night_findings.table_name is 'Input table of the record.';
comment on column meta.night_findings.file is 'File that held the record on the first night.';
comment on column meta.night_findings.sheet is 'Sheet that held the record then; NULL for other files.';
comment on column meta.night_findings.row_number is 'Line of the record then.';
comment on column meta.night_findings.column_name is 'Column at fault.';
comment on column meta.night_findings.value is 'Value at fault, in the unit of column_name.';
comment on column meta.night_findings.message is 'What the finding said then.';
comment on column meta.night_findings.first_night_id is 'Night in meta.nights on which it was new.';
comment on column meta.night_findings.gone_night_id is 'First night on which it was mended or accepted; else NULL.';
