-- Auction landings: their input tables and published results.
create table history.landings_estimates (
    species varchar not null,
    stock varchar not null,
    year integer not null,
    zone_type varchar not null,
    port varchar,
    quarter integer,
    category varchar,
    metier varchar,
    breakdown varchar not null,
    length_mm double,
    age integer,
    estimate double,
    unit varchar not null,
    se double,
    cv double,
    ci_low double,
    ci_high double,
    ci_level double not null,
    ci_method varchar,
    n integer,
    flags varchar[] not null,
    degrees_of_freedom double,
    weight_covered_share double,
    run_id integer not null
);
comment on table history.landings_estimates is 'Every landings estimate ever published, at every grain.';
comment on column history.landings_estimates.species is 'Code or name of the species.';
comment on column history.landings_estimates.stock is 'Name of the stock.';
comment on column history.landings_estimates.year is 'Year of the landings.';
comment on column history.landings_estimates.zone_type is
'Which landings the figure covers: year, quarter (of a port), category or metier.';
comment on column history.landings_estimates.port is 'Name of the port or auction.';
comment on column history.landings_estimates.quarter is 'Quarter of the year, from 1 to 4.';
comment on column history.landings_estimates.category is
'Commercial category; NULL where there is none, or where it is each vessel''s own.';
comment on column history.landings_estimates.metier is
'Métier; NULL where it is unknown, or the samples cannot tell métiers apart.';
comment on column history.landings_estimates.breakdown is
'What is estimated: all, length or age for numbers, or mean_length at an age.';
comment on column history.landings_estimates.length_mm is 'Lower bound of the class of total length, in mm.';
comment on column history.landings_estimates.age is 'Age in years, up to the plus group.';
comment on column history.landings_estimates.estimate is 'The estimate, in the unit that the row gives.';
comment on column history.landings_estimates.unit is 'Unit of the estimate, its standard error and its bounds.';
comment on column history.landings_estimates.se is 'Standard error of the estimate.';
comment on column history.landings_estimates.cv is 'Standard error over the estimate, as a fraction.';
comment on column history.landings_estimates.ci_low is 'Lower bound of the confidence interval.';
comment on column history.landings_estimates.ci_high is 'Upper bound of the confidence interval.';
comment on column history.landings_estimates.ci_level is 'Nominal coverage of the interval, as a fraction.';
comment on column history.landings_estimates.ci_method is 'Method that gave the bounds.';
comment on column history.landings_estimates.n is 'Number of days or trips sampled.';
comment on column history.landings_estimates.flags is 'Reasons for caution, explained in meta.flags.';
comment on column history.landings_estimates.degrees_of_freedom is
'Satterthwaite''s degrees of freedom for the variance.';
comment on column history.landings_estimates.weight_covered_share is
'Share of the weight landed that the estimate stands for.';
comment on column history.landings_estimates.run_id is 'Number of the run in meta.runs.';

create table history.landings_covariances (
    species varchar not null,
    stock varchar not null,
    year integer not null,
    breakdown varchar not null,
    class_1 double not null,
    class_2 double not null,
    covariance double not null,
    run_id integer not null
);
comment on table history.landings_covariances is
'Every covariance between two classes of a year''s landings ever published.';
comment on column history.landings_covariances.species is 'Code or name of the species.';
comment on column history.landings_covariances.stock is 'Name of the stock.';
comment on column history.landings_covariances.year is 'Year of the landings.';
comment on column history.landings_covariances.breakdown is 'Kind of the classes: length or age.';
comment on column history.landings_covariances.class_1 is 'First class: its lower bound in mm, or its age.';
comment on column history.landings_covariances.class_2 is 'Second class: its lower bound in mm, or its age.';
comment on column history.landings_covariances.covariance is 'Covariance of their numbers, in individuals squared.';
comment on column history.landings_covariances.run_id is 'Number of the run in meta.runs.';

create table history.landings_variances (
    species varchar not null,
    stock varchar not null,
    year integer not null,
    age integer,
    stage varchar not null,
    variance_term double not null,
    variance_component double not null,
    run_id integer not null
);
comment on table history.landings_variances is
'Every split of a variance between the stages of sampling ever published.';
comment on column history.landings_variances.species is 'Code or name of the species.';
comment on column history.landings_variances.stock is 'Name of the stock.';
comment on column history.landings_variances.year is 'Year of the landings.';
comment on column history.landings_variances.age is 'Age in years; NULL for the total.';
comment on column history.landings_variances.stage is
'day, trip, vessel, box or fish; for ages also key, and headless for the biometric fits.';
comment on column history.landings_variances.variance_term is
'The stage''s term in the variance, which holds noise from the stages below.';
comment on column history.landings_variances.variance_component is
'Variance due to the stage alone; as an estimate, it can be negative.';
comment on column history.landings_variances.run_id is 'Number of the run in meta.runs.';

create table history.landings_strata (
    species varchar not null,
    stock varchar not null,
    year integer not null,
    port varchar not null,
    quarter integer not null,
    category varchar,
    metier varchar,
    area varchar,
    design varchar,
    landed_kg double,
    sampled_days integer not null,
    sampled_boxes integer not null,
    measured_fish double not null,
    flags varchar[] not null,
    run_id integer not null
);
comment on table history.landings_strata is 'Every stratum of landings ever published, sampled or not.';
comment on column history.landings_strata.species is 'Code or name of the species.';
comment on column history.landings_strata.stock is 'Name of the stock.';
comment on column history.landings_strata.year is 'Year of the landings.';
comment on column history.landings_strata.port is 'Name of the port or auction.';
comment on column history.landings_strata.quarter is 'Quarter of the year, from 1 to 4.';
comment on column history.landings_strata.category is
'Commercial category; NULL where there is none, or where it is each vessel''s own.';
comment on column history.landings_strata.metier is
'Métier; NULL where it is unknown, or the samples cannot tell métiers apart.';
comment on column history.landings_strata.area is
'Fishing area; NULL where it is unknown, or the samples cannot tell areas apart.';
comment on column history.landings_strata.design is 'How the port is sampled.';
comment on column history.landings_strata.landed_kg is 'Weight landed, in kg.';
comment on column history.landings_strata.sampled_days is 'Number of days on which it was sampled.';
comment on column history.landings_strata.sampled_boxes is 'Number of boxes sampled.';
comment on column history.landings_strata.measured_fish is 'Number of fish measured.';
comment on column history.landings_strata.flags is 'Reasons for caution, explained in meta.flags.';
comment on column history.landings_strata.run_id is 'Number of the run in meta.runs.';

create table raw.auctions (
    port varchar not null,
    species varchar,
    design varchar,
    file varchar not null,
    row_number integer not null,
    file_id integer not null
);

create table meta.superseded_auctions as
select *, null::varchar as reason, null::timestamp as superseded_at from raw.auctions;

create table raw.sales (
    port varchar not null,
    date date not null,
    species varchar not null,
    stock varchar,
    area varchar,
    category varchar,
    vessel varchar,
    trip varchar,
    metier varchar,
    weight_kg double,
    boxes double,
    file varchar not null,
    row_number integer not null,
    file_id integer not null
);

create table meta.superseded_sales as
select *, null::varchar as reason, null::timestamp as superseded_at from raw.sales;

create table raw.landing_totals (
    port varchar not null,
    year integer not null,
    quarter integer not null,
    species varchar not null,
    stock varchar,
    area varchar,
    category varchar,
    metier varchar,
    weight_kg double,
    file varchar not null,
    row_number integer not null,
    file_id integer not null
);

create table meta.superseded_landing_totals as
select *, null::varchar as reason, null::timestamp as superseded_at from raw.landing_totals;

create table raw.boxes (
    port varchar not null,
    date date not null,
    species varchar not null,
    box varchar not null,
    stock varchar,
    area varchar,
    category varchar,
    vessel varchar,
    trip varchar,
    metier varchar,
    weight_kg double,
    measured_weight_kg double,
    fish_count double,
    file varchar not null,
    row_number integer not null,
    file_id integer not null
);

create table meta.superseded_boxes as
select *, null::varchar as reason, null::timestamp as superseded_at from raw.boxes;

create table raw.box_fish (
    port varchar not null,
    date date not null,
    species varchar not null,
    box varchar not null,
    length_mm double,
    age integer,
    count double not null,
    length_type varchar not null,
    file varchar not null,
    row_number integer not null,
    file_id integer not null
);

create table meta.superseded_box_fish as
select *, null::varchar as reason, null::timestamp as superseded_at from raw.box_fish;

create table raw.specimens (
    species varchar not null,
    stock varchar,
    year integer,
    quarter integer,
    region varchar,
    length_mm double,
    weight_g double,
    age integer,
    sex varchar,
    count double not null,
    dorsal_length_mm double,
    ventral_length_mm double,
    file varchar not null,
    row_number integer not null,
    file_id integer not null
);

create table meta.superseded_specimens as
select *, null::varchar as reason, null::timestamp as superseded_at from raw.specimens;

create table raw.landings_truths (
    species varchar not null,
    stock varchar,
    year integer not null,
    true_total double,
    file varchar not null,
    row_number integer not null,
    file_id integer not null
);

create table meta.superseded_landings_truths as
select *, null::varchar as reason, null::timestamp as superseded_at from raw.landings_truths;
