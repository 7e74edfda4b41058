-- Assessments by age, their reference points and their forecasts.
create table history.assessment_estimates (
    stock varchar not null,
    model varchar not null,
    grain varchar not null,
    point varchar,
    scenario varchar,
    year integer,
    age integer,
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
    f_multiplier double,
    curve varchar,
    run_id integer not null
);
comment on table history.assessment_estimates is
'Every estimate of an assessment, reference point and forecast ever published.';
comment on column history.assessment_estimates.stock is 'Name of the stock.';
comment on column history.assessment_estimates.model is 'state_space, vpa (cohort analysis by age) or length_cohort.';
comment on column history.assessment_estimates.grain is 'What the figure is: summary, age, point or forecast.';
comment on column history.assessment_estimates.point is
'f_0_1, f_max, f_msy, or f_30 and f_40, which leave that percentage of the spawning biomass per recruit.';
comment on column history.assessment_estimates.scenario is
'Catch option: no_fishing, status_quo, a reference point, msy_rule, or one of the settings.';
comment on column history.assessment_estimates.year is 'Year.';
comment on column history.assessment_estimates.age is 'Age, in years.';
comment on column history.assessment_estimates.measure is 'What is estimated.';
comment on column history.assessment_estimates.estimate is 'The estimate, in the unit that the row gives.';
comment on column history.assessment_estimates.unit is 'Unit of the estimate, its standard error and its bounds.';
comment on column history.assessment_estimates.se is 'Standard error of the estimate.';
comment on column history.assessment_estimates.cv is 'Standard error over the estimate, as a fraction.';
comment on column history.assessment_estimates.ci_low is 'Lower bound of the confidence interval.';
comment on column history.assessment_estimates.ci_high is 'Upper bound of the confidence interval.';
comment on column history.assessment_estimates.ci_level is 'Nominal coverage of the interval, as a fraction.';
comment on column history.assessment_estimates.ci_method is 'Method that gave the bounds.';
comment on column history.assessment_estimates.n is 'Number of years that the model covers.';
comment on column history.assessment_estimates.flags is 'Reasons for caution, explained in meta.flags.';
comment on column history.assessment_estimates.f_multiplier is
'Mean F of the point over that of the last year with a catch.';
comment on column history.assessment_estimates.curve is
'Stock-recruit curve behind an f_msy: ricker or beverton_holt.';
comment on column history.assessment_estimates.run_id is 'Number of the run in meta.runs.';

create table history.assessment_fits (
    stock varchar not null,
    model varchar not null,
    negative_log_likelihood double,
    parameters integer,
    is_converged boolean not null,
    observations integer not null,
    largest_gradient double,
    rho_recruits double,
    rho_spawning_biomass double,
    rho_mean_f double,
    first_age integer not null,
    last_age integer not null,
    first_f_age integer not null,
    last_f_age integer not null,
    advice_year integer,
    b_lim_t double,
    b_trigger_t double,
    run_id integer not null
);
comment on table history.assessment_fits is 'Every fit of a model by age ever published.';
comment on column history.assessment_fits.stock is 'Name of the stock.';
comment on column history.assessment_fits.model is 'state_space, vpa (cohort analysis by age) or length_cohort.';
comment on column history.assessment_fits.negative_log_likelihood is
'Minus the log-likelihood, by Laplace''s approximation, as SAM gives it.';
comment on column history.assessment_fits.parameters is 'Number of parameters, without the states.';
comment on column history.assessment_fits.is_converged is
'Whether the fit converged with a positive definite Hessian. If not, it gives no estimate.';
comment on column history.assessment_fits.observations is 'Number of catches and indices that the model used.';
comment on column history.assessment_fits.largest_gradient is
'Largest slope of the log-likelihood in a parameter, at the end of the fit.';
comment on column history.assessment_fits.rho_recruits is
'Mohn''s rho of the recruits: their mean relative change in the last year of each peel.';
comment on column history.assessment_fits.rho_spawning_biomass is 'Mohn''s rho of the spawning biomass.';
comment on column history.assessment_fits.rho_mean_f is 'Mohn''s rho of the mean F.';
comment on column history.assessment_fits.first_age is 'Age of the recruits, in years.';
comment on column history.assessment_fits.last_age is 'Last age of the model, in years.';
comment on column history.assessment_fits.first_f_age is 'First age of the mean F.';
comment on column history.assessment_fits.last_f_age is 'Last age of the mean F.';
comment on column history.assessment_fits.advice_year is 'Year of the advice, if this model gives the forecast.';
comment on column history.assessment_fits.b_lim_t is 'Agreed limit of the spawning biomass, in tonnes.';
comment on column history.assessment_fits.b_trigger_t is
'Agreed spawning biomass below which ICES''s rule lowers F, in tonnes.';
comment on column history.assessment_fits.run_id is 'Number of the run in meta.runs.';

create table history.assessment_parameters (
    stock varchar not null,
    model varchar not null,
    parameter varchar not null,
    key integer not null,
    value double not null,
    se double,
    is_at_limit boolean not null,
    run_id integer not null
);
comment on table history.assessment_parameters is 'Every parameter of a state-space model ever published.';
comment on column history.assessment_parameters.stock is 'Name of the stock.';
comment on column history.assessment_parameters.model is 'state_space, vpa (cohort analysis by age) or length_cohort.';
comment on column history.assessment_parameters.parameter is
'What it is, such as log_catchability. docs/assessment.md gives SAM''s name for each.';
comment on column history.assessment_parameters.key is 'Its key in the configuration.';
comment on column history.assessment_parameters.value is 'Its estimate, on the scale that is fitted.';
comment on column history.assessment_parameters.se is 'Standard error of that value.';
comment on column history.assessment_parameters.is_at_limit is
'Whether it is at a limit, such as a standard deviation of 0.';
comment on column history.assessment_parameters.run_id is 'Number of the run in meta.runs.';

create table history.assessment_refits (
    stock varchar not null,
    model varchar not null,
    peel integer,
    left_out varchar,
    year integer not null,
    measure varchar not null,
    estimate double,
    unit varchar not null,
    run_id integer not null
);
comment on table history.assessment_refits is
'Every state-space model ever fitted again with some of its data left out.';
comment on column history.assessment_refits.stock is 'Name of the stock.';
comment on column history.assessment_refits.model is 'state_space, vpa (cohort analysis by age) or length_cohort.';
comment on column history.assessment_refits.peel is 'Number of years left out at the end of each fleet.';
comment on column history.assessment_refits.left_out is 'Survey that is left out.';
comment on column history.assessment_refits.year is 'Year.';
comment on column history.assessment_refits.measure is 'recruits, spawning_biomass, mean_f or catch.';
comment on column history.assessment_refits.estimate is 'The estimate, in the unit that the row gives.';
comment on column history.assessment_refits.unit is 'Unit of the estimate.';
comment on column history.assessment_refits.run_id is 'Number of the run in meta.runs.';

create table history.assessment_observations (
    stock varchar not null,
    fleet varchar not null,
    year integer not null,
    age integer,
    value double not null,
    cv double,
    source varchar not null,
    fitted double,
    residual double,
    run_id integer not null
);
comment on table history.assessment_observations is 'Every catch and index that an assessment was ever given.';
comment on column history.assessment_observations.stock is 'Name of the stock.';
comment on column history.assessment_observations.fleet is 'catch, or the name of a survey.';
comment on column history.assessment_observations.year is 'Year.';
comment on column history.assessment_observations.age is 'Age, in years; NULL for an index of spawning biomass.';
comment on column history.assessment_observations.value is 'The catch, in individuals, or the index.';
comment on column history.assessment_observations.cv is 'Its measured CV, as a fraction, where the model used one.';
comment on column history.assessment_observations.source is
'loaded from a file; own, if stocktake estimated it from samples; or international, with other countries'' catch.';
comment on column history.assessment_observations.fitted is 'Its value in the state-space model.';
comment on column history.assessment_observations.residual is
'One-step-ahead residual of its logarithm. Under the model these are standard normal.';
comment on column history.assessment_observations.run_id is 'Number of the run in meta.runs.';

create table history.assessment_warnings (
    stock varchar not null,
    check_name varchar not null,
    message varchar not null,
    run_id integer not null
);
comment on table history.assessment_warnings is 'Every warning that came with a published assessment.';
comment on column history.assessment_warnings.stock is 'Name of the stock.';
comment on column history.assessment_warnings.check_name is 'Kind of warning, as qc.findings names it.';
comment on column history.assessment_warnings.message is 'What could not be done, and what to try.';
comment on column history.assessment_warnings.run_id is 'Number of the run in meta.runs.';
