-- What the exchange formats need: each file's format, sampling designs, and the landings by fleet for InterCatch.
alter table meta.files add column format varchar;
comment on column meta.files.format is 'Exchange format of the file, such as DATRAS; NULL for one of our own tables.';

-- A table's own columns come before those of its source, so one that gains a column is written again.
create table raw.survey_tows_before as select * from raw.survey_tows;
drop table raw.survey_tows;
create table raw.survey_tows as
select * exclude (file, row_number, file_id), null::boolean as all_species, file, row_number, file_id
from raw.survey_tows_before
where false;
alter table raw.survey_tows alter column survey set not null;
alter table raw.survey_tows alter column year set not null;
alter table raw.survey_tows alter column tow set not null;
alter table raw.survey_tows alter column dredge set not null;
alter table raw.survey_tows alter column valid set not null;
alter table raw.survey_tows alter column file set not null;
alter table raw.survey_tows alter column row_number set not null;
alter table raw.survey_tows alter column file_id set not null;
insert into raw.survey_tows by name select * from raw.survey_tows_before;
drop table raw.survey_tows_before;

create or replace table meta.superseded_survey_tows as
select
    * exclude (file, row_number, file_id, reason, superseded_at),
    null::boolean as all_species, file, row_number, file_id, reason, superseded_at
from meta.superseded_survey_tows;

create table raw.auctions_before as select * from raw.auctions;
drop table raw.auctions;
create table raw.auctions (
    port varchar not null,
    species varchar,
    design varchar,
    within_trips boolean,
    file varchar not null,
    row_number integer not null,
    file_id integer not null
);
insert into raw.auctions by name select * from raw.auctions_before;
drop table raw.auctions_before;

create or replace table meta.superseded_auctions as
select port, species, design, null::boolean as within_trips, file, row_number, file_id, reason, superseded_at
from meta.superseded_auctions;

create table raw.sampling_units (
    scheme varchar not null,
    year integer not null,
    unit varchar not null,
    parent varchar,
    stage varchar,
    stratum varchar,
    method varchar,
    number_total double,
    number_sampled double,
    observed boolean not null,
    shows_zeros boolean,
    species varchar,
    stock varchar,
    weight_kg double,
    port varchar,
    date date,
    box varchar,
    file varchar not null,
    row_number integer not null,
    file_id integer not null
);

create table meta.superseded_sampling_units as
select *, null::varchar as reason, null::timestamp as superseded_at from raw.sampling_units;

create table history.landings_design_totals (
    species varchar not null,
    stock varchar not null,
    year integer not null,
    scheme varchar not null,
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
    degrees_of_freedom double,
    flags varchar[] not null,
    run_id integer not null
);
comment on table history.landings_design_totals is 'Every weight landed ever published from a sampling design alone.';
comment on column history.landings_design_totals.species is 'Code or name of the species.';
comment on column history.landings_design_totals.stock is 'Name of the stock.';
comment on column history.landings_design_totals.year is 'Year of the landings.';
comment on column history.landings_design_totals.scheme is 'Name of the sampling scheme.';
comment on column history.landings_design_totals.stratum is 'Stratum of the first stage of the design.';
comment on column history.landings_design_totals.estimate is
'Live weight landed, in kg; NULL where it cannot be estimated.';
comment on column history.landings_design_totals.unit is 'Unit of the estimate, its standard error and its bounds.';
comment on column history.landings_design_totals.se is 'Standard error of the estimate.';
comment on column history.landings_design_totals.cv is 'Standard error over the estimate, as a fraction.';
comment on column history.landings_design_totals.ci_low is 'Lower bound of the interval.';
comment on column history.landings_design_totals.ci_high is 'Upper bound of the interval.';
comment on column history.landings_design_totals.ci_level is 'Coverage that the interval aims at.';
comment on column history.landings_design_totals.ci_method is 'How the interval was computed.';
comment on column history.landings_design_totals.n is 'Number of first-stage units observed.';
comment on column history.landings_design_totals.degrees_of_freedom is 'Degrees of freedom of the variance.';
comment on column history.landings_design_totals.flags is 'Reasons for caution, explained in meta.flags.';
comment on column history.landings_design_totals.run_id is 'Number of the run in meta.runs.';

create table history.landings_fleets (
    species varchar not null,
    stock varchar not null,
    year integer not null,
    quarter integer not null,
    metier varchar,
    area varchar,
    landed_kg double,
    covered_kg double,
    samples integer not null,
    measured_fish double not null,
    breakdown varchar,
    class double,
    is_plus_group boolean,
    number double,
    mean_length_mm double,
    length_sd_mm double,
    flags varchar[] not null,
    run_id integer not null
);
comment on table history.landings_fleets is 'The landings of every quarter, métier and area ever published, by class.';
comment on column history.landings_fleets.species is 'Code or name of the species.';
comment on column history.landings_fleets.stock is 'Name of the stock.';
comment on column history.landings_fleets.year is 'Year of the landings.';
comment on column history.landings_fleets.quarter is 'Quarter of the year, from 1 to 4.';
comment on column history.landings_fleets.metier is 'Métier; NULL where métiers are not told apart.';
comment on column history.landings_fleets.area is 'Fishing area; NULL where areas are not told apart.';
comment on column history.landings_fleets.landed_kg is 'Weight landed over all ports and categories, in kg.';
comment on column history.landings_fleets.covered_kg is 'The part of that weight that the numbers stand for, in kg.';
comment on column history.landings_fleets.samples is 'Number of its own days or trips sampled.';
comment on column history.landings_fleets.measured_fish is 'Number of its own fish measured.';
comment on column history.landings_fleets.breakdown is 'age or length; NULL on the one row of a fleet with no numbers.';
comment on column history.landings_fleets.class is 'Age in years, or lower bound of the length class in mm.';
comment on column history.landings_fleets.is_plus_group is 'Whether the class holds all older fish too.';
comment on column history.landings_fleets.number is 'Number of fish landed in the class.';
comment on column history.landings_fleets.mean_length_mm is
'Their mean total length, from the middles of the length classes, in mm.';
comment on column history.landings_fleets.length_sd_mm is 'Standard deviation of their lengths, in mm.';
comment on column history.landings_fleets.flags is 'Reasons for caution, explained in meta.flags.';
comment on column history.landings_fleets.run_id is 'Number of the run in meta.runs.';
