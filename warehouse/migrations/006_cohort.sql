-- Length-cohort analysis: its input table and published results.
create table history.cohort_estimates (
    species varchar not null,
    stock varchar not null,
    year integer not null,
    first_year integer not null,
    grain varchar not null,
    length_mm double,
    metier varchar,
    measure varchar not null,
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
    run_id integer not null
);
comment on table history.cohort_estimates is 'Every estimate of a length-cohort analysis ever published.';
comment on column history.cohort_estimates.species is 'Code or name of the species.';
comment on column history.cohort_estimates.stock is 'Name of the stock.';
comment on column history.cohort_estimates.year is 'Year of the catch; the last, for a mean of years.';
comment on column history.cohort_estimates.first_year is 'First of the years whose catches are averaged.';
comment on column history.cohort_estimates.grain is 'What the figure covers: total, length, or metier within a length.';
comment on column history.cohort_estimates.length_mm is
'Lower bound of the length class, in mm; NULL for the whole stock.';
comment on column history.cohort_estimates.metier is 'Métier; NULL where it is unknown.';
comment on column history.cohort_estimates.measure is
'number_entering, mean_abundance, fishing_mortality, total_mortality or biomass.';
comment on column history.cohort_estimates.estimate is 'The estimate, in the unit that the row gives.';
comment on column history.cohort_estimates.unit is 'Unit of the estimate, its standard error and its bounds.';
comment on column history.cohort_estimates.se is 'Standard error of the estimate.';
comment on column history.cohort_estimates.cv is 'Standard error over the estimate, as a fraction.';
comment on column history.cohort_estimates.ci_low is 'Lower bound of the confidence interval.';
comment on column history.cohort_estimates.ci_high is 'Upper bound of the confidence interval.';
comment on column history.cohort_estimates.ci_level is 'Nominal coverage of the interval, as a fraction.';
comment on column history.cohort_estimates.ci_method is 'Method that gave the bounds.';
comment on column history.cohort_estimates.n is 'Number of days or trips sampled.';
comment on column history.cohort_estimates.flags is 'Reasons for caution, explained in meta.flags.';
comment on column history.cohort_estimates.run_id is 'Number of the run in meta.runs.';

create table history.cohort_variances (
    species varchar not null,
    stock varchar not null,
    year integer not null,
    length_mm double,
    measure varchar not null,
    source varchar not null,
    variance double not null,
    share double,
    run_id integer not null
);
comment on table history.cohort_variances is 'Every split of a cohort estimate''s variance ever published.';
comment on column history.cohort_variances.species is 'Code or name of the species.';
comment on column history.cohort_variances.stock is 'Name of the stock.';
comment on column history.cohort_variances.year is 'Year of the catch; the last, for a mean of years.';
comment on column history.cohort_variances.length_mm is
'Lower bound of the length class, in mm; NULL for the whole stock.';
comment on column history.cohort_variances.measure is
'number_entering, mean_abundance, fishing_mortality, total_mortality or biomass.';
comment on column history.cohort_variances.source is
'catches, headless (the biometric fits), growth, natural_mortality or terminal.';
comment on column history.cohort_variances.variance is 'Variance due to the source, to first order.';
comment on column history.cohort_variances.share is 'Its share of the estimate''s variance, as a fraction.';
comment on column history.cohort_variances.run_id is 'Number of the run in meta.runs.';

create table history.cohort_sensitivities (
    species varchar not null,
    stock varchar not null,
    year integer not null,
    parameter varchar not null,
    factor double not null,
    value double not null,
    biomass_t double,
    mean_abundance double not null,
    recruits double not null,
    mean_f_per_year double not null,
    run_id integer not null
);
comment on table history.cohort_sensitivities is 'Every cohort analysis ever repeated with another M or terminal F.';
comment on column history.cohort_sensitivities.species is 'Code or name of the species.';
comment on column history.cohort_sensitivities.stock is 'Name of the stock.';
comment on column history.cohort_sensitivities.year is 'Year of the catch; the last, for a mean of years.';
comment on column history.cohort_sensitivities.parameter is 'What was changed: m_per_year or terminal_f.';
comment on column history.cohort_sensitivities.factor is 'What it was multiplied by.';
comment on column history.cohort_sensitivities.value is 'Its value, per year.';
comment on column history.cohort_sensitivities.biomass_t is 'Mean biomass of the stock, in tonnes.';
comment on column history.cohort_sensitivities.mean_abundance is 'Mean number in the stock.';
comment on column history.cohort_sensitivities.recruits is 'Number entering the first class each year.';
comment on column history.cohort_sensitivities.mean_f_per_year is 'Catch over mean abundance, per year.';
comment on column history.cohort_sensitivities.run_id is 'Number of the run in meta.runs.';

create table raw.catch_at_length (
    species varchar not null,
    stock varchar,
    year integer not null,
    length_mm double not null,
    count double,
    se double,
    file varchar not null,
    row_number integer not null,
    file_id integer not null
);

create table meta.superseded_catch_at_length as
select *, null::varchar as reason, null::timestamp as superseded_at from raw.catch_at_length;
