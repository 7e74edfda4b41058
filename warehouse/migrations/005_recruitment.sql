-- Format 5: the input tables and published results of the recruitment models.
create table raw.recruitment_series (
    stock varchar not null,
    year integer not null,
    recruits double,
    spawning_biomass double,
    effort double,
    file varchar not null,
    row_number integer not null,
    file_id integer not null
);

create table meta.superseded_recruitment_series as
select *, null::varchar as reason, null::timestamp as superseded_at from raw.recruitment_series;

create table raw.recruitment_covariates (
    stock varchar not null,
    year integer not null,
    name varchar not null,
    value double,
    file varchar not null,
    row_number integer not null,
    file_id integer not null
);

create table meta.superseded_recruitment_covariates as
select *, null::varchar as reason, null::timestamp as superseded_at from raw.recruitment_covariates;

create table raw.temperatures (
    stock varchar not null,
    date date not null,
    temperature_c double,
    file varchar not null,
    row_number integer not null,
    file_id integer not null
);

create table meta.superseded_temperatures as
select *, null::varchar as reason, null::timestamp as superseded_at from raw.temperatures;

create table raw.stock_at_age (
    stock varchar not null,
    year integer not null,
    age integer not null,
    abundance double,
    z_per_year double,
    file varchar not null,
    row_number integer not null,
    file_id integer not null
);

create table meta.superseded_stock_at_age as
select *, null::varchar as reason, null::timestamp as superseded_at from raw.stock_at_age;

create table raw.recruitment_truths (
    stock varchar not null,
    year integer not null,
    true_recruits double,
    file varchar not null,
    row_number integer not null,
    file_id integer not null
);

create table meta.superseded_recruitment_truths as
select *, null::varchar as reason, null::timestamp as superseded_at from raw.recruitment_truths;

create table history.recruitment_terms (
    stock varchar not null,
    model varchar not null,
    term varchar not null,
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
    position integer not null,
    run_id integer not null
);
comment on table history.recruitment_terms is 'Every published coefficient of a recruitment model.';
comment on column history.recruitment_terms.stock is 'Name of the stock.';
comment on column history.recruitment_terms.model is 'environment, ricker or beverton_holt.';
comment on column history.recruitment_terms.term is
'Name of the term, as in effort, abs(u1) or residual[03-01..03-15].';
comment on column history.recruitment_terms.estimate is
'Coefficient of the term. That of effort is -q, and density_dependence is b.';
comment on column history.recruitment_terms.unit is 'Unit of the estimate, its standard error and its bounds.';
comment on column history.recruitment_terms.se is 'Standard error of the coefficient, given the terms.';
comment on column history.recruitment_terms.cv is 'Standard error over the size of the estimate, as a fraction.';
comment on column history.recruitment_terms.ci_low is 'Lower bound of the confidence interval.';
comment on column history.recruitment_terms.ci_high is 'Upper bound of the confidence interval.';
comment on column history.recruitment_terms.ci_level is 'Nominal coverage of the interval, as a fraction.';
comment on column history.recruitment_terms.ci_method is 'Method that gave the bounds.';
comment on column history.recruitment_terms.n is 'Number of year classes fitted.';
comment on column history.recruitment_terms.flags is 'Reasons for caution, explained in meta.flags.';
comment on column history.recruitment_terms.position is 'Place of the term in its model, from 1.';
comment on column history.recruitment_terms.run_id is 'Number of the run in meta.runs.';

create table history.recruitment_forecast (
    stock varchar not null,
    model varchar not null,
    year integer not null,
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
    mean double,
    run_id integer not null
);
comment on table history.recruitment_forecast is 'Every published forecast of recruits.';
comment on column history.recruitment_forecast.stock is 'Name of the stock.';
comment on column history.recruitment_forecast.model is 'environment, ricker or beverton_holt.';
comment on column history.recruitment_forecast.year is 'Year of birth of the year class.';
comment on column history.recruitment_forecast.estimate is
'Median of the forecast recruits, in the unit of recruitment_series.';
comment on column history.recruitment_forecast.unit is 'Unit of the estimate, its standard error and its bounds.';
comment on column history.recruitment_forecast.se is 'Standard deviation of the log-normal forecast.';
comment on column history.recruitment_forecast.cv is 'Standard error over the size of the estimate, as a fraction.';
comment on column history.recruitment_forecast.ci_low is 'Lower bound of the prediction interval.';
comment on column history.recruitment_forecast.ci_high is 'Upper bound of the prediction interval.';
comment on column history.recruitment_forecast.ci_level is 'Nominal coverage of the interval, as a fraction.';
comment on column history.recruitment_forecast.ci_method is 'Method that gave the bounds.';
comment on column history.recruitment_forecast.n is 'Number of year classes fitted.';
comment on column history.recruitment_forecast.flags is 'Reasons for caution, explained in meta.flags.';
comment on column history.recruitment_forecast.mean is 'Mean of the log-normal forecast, which is above its median.';
comment on column history.recruitment_forecast.run_id is 'Number of the run in meta.runs.';

create table history.recruitment_steps (
    stock varchar not null,
    step integer not null,
    term varchar not null,
    sse double,
    r2 double,
    f double,
    p double,
    p_adjusted double,
    loo_q2 double,
    kept boolean not null,
    coefficient double,
    f_threshold double,
    f_threshold_adjusted double,
    kind varchar not null,
    first_day integer,
    last_day integer,
    n integer not null,
    flags varchar[] not null,
    run_id integer not null
);
comment on table history.recruitment_steps is 'Every published candidate of a forward selection.';
comment on column history.recruitment_steps.stock is 'Name of the stock.';
comment on column history.recruitment_steps.step is 'Step of the selection; 0 for the model that it starts from.';
comment on column history.recruitment_steps.term is
'Name of the term, as in effort, abs(u1) or residual[03-01..03-15].';
comment on column history.recruitment_steps.sse is 'Sum of squared residuals of ln(R/B).';
comment on column history.recruitment_steps.r2 is 'Share of the variance of ln(R/B) that the model explains.';
comment on column history.recruitment_steps.f is 'F of the term against the model without it (equation 22).';
comment on column history.recruitment_steps.p is 'P-value of F, as if this were the only candidate.';
comment on column history.recruitment_steps.p_adjusted is
'Share of the permutations whose best candidate has as large an F; NULL at step 0.';
comment on column history.recruitment_steps.loo_q2 is
'Leave-one-out Q²: the share of that variance predicted in a year class left out of the fit.';
comment on column history.recruitment_steps.kept is 'Whether the term enters the model at this step.';
comment on column history.recruitment_steps.coefficient is 'Coefficient of the term in that model.';
comment on column history.recruitment_steps.f_threshold is 'F above which p is significant.';
comment on column history.recruitment_steps.f_threshold_adjusted is
'F above which p_adjusted is significant; NULL at step 0.';
comment on column history.recruitment_steps.kind is
'intercept, effort, covariate, abs(covariate), anomaly, residual or abs(residual).';
comment on column history.recruitment_steps.first_day is
'First day of the window in the season, from 1; NULL for other terms.';
comment on column history.recruitment_steps.last_day is 'Last day of the window in the season; NULL for other terms.';
comment on column history.recruitment_steps.n is 'Number of year classes fitted.';
comment on column history.recruitment_steps.flags is 'Reasons for caution, explained in meta.flags.';
comment on column history.recruitment_steps.run_id is 'Number of the run in meta.runs.';

create table history.recruitment_models (
    stock varchar not null,
    model varchar not null,
    sse double,
    r2 double,
    residual_sd double,
    aicc double,
    delta_aicc double,
    loo_q2 double,
    nested_q2 double,
    n integer not null,
    flags varchar[] not null,
    run_id integer not null
);
comment on table history.recruitment_models is 'Every published summary of a recruitment model.';
comment on column history.recruitment_models.stock is 'Name of the stock.';
comment on column history.recruitment_models.model is 'environment, ricker or beverton_holt.';
comment on column history.recruitment_models.sse is 'Sum of squared residuals of ln(R/B).';
comment on column history.recruitment_models.r2 is 'Share of the variance of ln(R/B) that the model explains.';
comment on column history.recruitment_models.residual_sd is
'Standard deviation of the residuals of ln(R/B), on their degrees of freedom.';
comment on column history.recruitment_models.aicc is
'Akaike''s criterion for small samples, with residual_sd counted as a parameter.';
comment on column history.recruitment_models.delta_aicc is 'aicc less the lowest of the stock''s models.';
comment on column history.recruitment_models.loo_q2 is
'Leave-one-out Q²: the share of that variance predicted in a year class left out of the fit.';
comment on column history.recruitment_models.nested_q2 is
'Q² with the selection repeated for each year class left out; environment model only.';
comment on column history.recruitment_models.n is 'Number of year classes fitted.';
comment on column history.recruitment_models.flags is 'Reasons for caution, explained in meta.flags.';
comment on column history.recruitment_models.run_id is 'Number of the run in meta.runs.';

create table history.recruitment_fitted (
    stock varchar not null,
    model varchar not null,
    year integer not null,
    recruits double,
    spawning_biomass double,
    fitted double,
    flags varchar[] not null,
    run_id integer not null
);
comment on table history.recruitment_fitted is 'Every published year class with its fitted recruits.';
comment on column history.recruitment_fitted.stock is 'Name of the stock.';
comment on column history.recruitment_fitted.model is 'environment, ricker or beverton_holt.';
comment on column history.recruitment_fitted.year is 'Year of birth of the year class.';
comment on column history.recruitment_fitted.recruits is 'Recruits observed, in the unit of recruitment_series.';
comment on column history.recruitment_fitted.spawning_biomass is 'Spawning biomass, as in recruitment.series.';
comment on column history.recruitment_fitted.fitted is
'Median recruits of the model; NULL for a year class left out of the fit.';
comment on column history.recruitment_fitted.flags is 'Reasons for caution, explained in meta.flags.';
comment on column history.recruitment_fitted.run_id is 'Number of the run in meta.runs.';

create table history.recruitment_curves (
    stock varchar not null,
    model varchar not null,
    spawning_biomass double,
    recruits double,
    flags varchar[] not null,
    run_id integer not null
);
comment on table history.recruitment_curves is 'Every published point of a stock-recruit curve.';
comment on column history.recruitment_curves.stock is 'Name of the stock.';
comment on column history.recruitment_curves.model is 'environment, ricker or beverton_holt.';
comment on column history.recruitment_curves.spawning_biomass is 'Spawning biomass, in the unit of recruitment.series.';
comment on column history.recruitment_curves.recruits is 'Median recruits, with the other terms at their means.';
comment on column history.recruitment_curves.flags is 'Reasons for caution, explained in meta.flags.';
comment on column history.recruitment_curves.run_id is 'Number of the run in meta.runs.';
