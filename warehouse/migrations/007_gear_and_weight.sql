-- Gear calibration and weights: their published results, and the gear's share of the survey's variance.
create table history.gear_parameters (
    species varchar not null,
    gear varchar not null,
    method varchar not null,
    is_chosen boolean not null,
    parameter varchar not null,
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
comment on table history.gear_parameters is 'Every parameter of an efficiency curve ever fitted, by each method.';
comment on column history.gear_parameters.species is 'Code or name of the species.';
comment on column history.gear_parameters.gear is 'Name of the gear.';
comment on column history.gear_parameters.method is 'likelihood or least_squares.';
comment on column history.gear_parameters.is_chosen is 'Whether the settings chose this method.';
comment on column history.gear_parameters.parameter is 'efficiency_max, slope_per_mm, l50_mm or selection_range_mm.';
comment on column history.gear_parameters.estimate is 'The estimate, in the unit that the row gives.';
comment on column history.gear_parameters.unit is 'Unit of the estimate, its standard error and its bounds.';
comment on column history.gear_parameters.se is 'Standard error of the estimate.';
comment on column history.gear_parameters.cv is 'Standard error over the estimate, as a fraction.';
comment on column history.gear_parameters.ci_low is 'Lower bound of the confidence interval.';
comment on column history.gear_parameters.ci_high is 'Upper bound of the confidence interval.';
comment on column history.gear_parameters.ci_level is 'Nominal coverage of the interval, as a fraction.';
comment on column history.gear_parameters.ci_method is 'Method that gave the bounds.';
comment on column history.gear_parameters.n is 'Number of paired tows used.';
comment on column history.gear_parameters.flags is 'Reasons for caution, explained in meta.flags.';
comment on column history.gear_parameters.run_id is 'Number of the run in meta.runs.';

create table history.gear_draws (
    species varchar not null,
    gear varchar not null,
    draw integer not null,
    efficiency_max double not null,
    slope_per_mm double,
    l50_mm double,
    run_id integer not null
);
comment on table history.gear_draws is 'Every draw of a fitted efficiency curve, by the chosen method.';
comment on column history.gear_draws.species is 'Code or name of the species.';
comment on column history.gear_draws.gear is 'Name of the gear.';
comment on column history.gear_draws.draw is 'Number of the draw. The gears of a species are drawn together.';
comment on column history.gear_draws.efficiency_max is 'Share of the largest animals in its path that the gear keeps.';
comment on column history.gear_draws.slope_per_mm is
'Slope of the logistic curve, per mm; NULL for a constant efficiency.';
comment on column history.gear_draws.l50_mm is 'Length at which efficiency is half its maximum, in mm.';
comment on column history.gear_draws.run_id is 'Number of the run in meta.runs.';

create table history.gear_ratios (
    species varchar not null,
    small_gear varchar not null,
    large_gear varchar not null,
    length_mm double not null,
    small_caught double not null,
    large_caught double not null,
    observed_ratio double,
    fitted_ratio double,
    run_id integer not null
);
comment on table history.gear_ratios is 'Every ratio of the catches at length of two gears, observed and fitted.';
comment on column history.gear_ratios.species is 'Code or name of the species.';
comment on column history.gear_ratios.small_gear is 'The gear of the pair that keeps the smaller animals.';
comment on column history.gear_ratios.large_gear is 'The gear of the pair that keeps the larger animals.';
comment on column history.gear_ratios.length_mm is 'Length as recorded, in mm.';
comment on column history.gear_ratios.small_caught is 'Number caught by the small gear, at equal swept areas.';
comment on column history.gear_ratios.large_caught is 'Number caught by the large gear, at equal swept areas.';
comment on column history.gear_ratios.observed_ratio is 'large_caught over small_caught; NULL where the latter is 0.';
comment on column history.gear_ratios.fitted_ratio is 'Ratio of the two fitted curves, by the chosen method.';
comment on column history.gear_ratios.run_id is 'Number of the run in meta.runs.';

create table history.gear_maxima (
    species varchar not null,
    small_gear varchar not null,
    large_gear varchar not null,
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
comment on table history.gear_maxima is 'Every ratio of the catches of fully selected animals by two gears.';
comment on column history.gear_maxima.species is 'Code or name of the species.';
comment on column history.gear_maxima.small_gear is 'The gear of the pair that keeps the smaller animals.';
comment on column history.gear_maxima.large_gear is 'The gear of the pair that keeps the larger animals.';
comment on column history.gear_maxima.estimate is 'The estimate, in the unit that the row gives.';
comment on column history.gear_maxima.unit is 'Unit of the estimate, its standard error and its bounds.';
comment on column history.gear_maxima.se is 'Standard error of the estimate.';
comment on column history.gear_maxima.cv is 'Standard error over the estimate, as a fraction.';
comment on column history.gear_maxima.ci_low is 'Lower bound of the confidence interval.';
comment on column history.gear_maxima.ci_high is 'Upper bound of the confidence interval.';
comment on column history.gear_maxima.ci_level is 'Nominal coverage of the interval, as a fraction.';
comment on column history.gear_maxima.ci_method is 'Method that gave the bounds.';
comment on column history.gear_maxima.n is 'Number of paired tows used.';
comment on column history.gear_maxima.flags is 'Reasons for caution, explained in meta.flags.';
comment on column history.gear_maxima.run_id is 'Number of the run in meta.runs.';

create table history.gear_histograms (
    species varchar not null,
    small_gear varchar not null,
    large_gear varchar not null,
    age_group varchar not null,
    tow_filter varchar not null,
    relative_catch double not null,
    tows integer not null,
    run_id integer not null
);
comment on table history.gear_histograms is 'Every histogram of the relative catch of two gears.';
comment on column history.gear_histograms.species is 'Code or name of the species.';
comment on column history.gear_histograms.small_gear is 'The gear of the pair that keeps the smaller animals.';
comment on column history.gear_histograms.large_gear is 'The gear of the pair that keeps the larger animals.';
comment on column history.gear_histograms.age_group is 'An age, the fully selected ages together, or all.';
comment on column history.gear_histograms.tow_filter is
'same_distance, not_clogged or enough_animals: each within the one before.';
comment on column history.gear_histograms.relative_catch is
'Middle of a class of (small - large) / (small + large), 0.2 wide.';
comment on column history.gear_histograms.tows is 'Number of paired tows.';
comment on column history.gear_histograms.run_id is 'Number of the run in meta.runs.';

create table history.weight_relations (
    species varchar not null,
    sample varchar not null,
    stock varchar,
    region varchar,
    method varchar not null,
    is_chosen boolean not null,
    a double,
    b double,
    a_se double,
    b_se double,
    n integer not null,
    b_low double,
    b_high double,
    ci_level double not null,
    isometry_t double,
    isometry_p double,
    bias_factor double,
    shortest_mm double not null,
    longest_mm double not null,
    flags varchar[] not null,
    run_id integer not null
);
comment on table history.weight_relations is 'Every length-weight relation W = a L^b ever fitted, by each method.';
comment on column history.weight_relations.species is 'Code or name of the species.';
comment on column history.weight_relations.sample is
'Which specimens: those of one region, of one stock, or of the whole species.';
comment on column history.weight_relations.stock is 'Stock of the specimens, in a sample of one stock.';
comment on column history.weight_relations.region is
'Region of the specimens; NULL where they have none, or where regions are pooled.';
comment on column history.weight_relations.method is 'nonlinear or log_log.';
comment on column history.weight_relations.is_chosen is 'Whether the settings chose this method.';
comment on column history.weight_relations.a is 'Factor a, which gives grams from millimetres; before bias_factor.';
comment on column history.weight_relations.b is 'Exponent b.';
comment on column history.weight_relations.a_se is 'Standard error of a.';
comment on column history.weight_relations.b_se is 'Standard error of b.';
comment on column history.weight_relations.n is 'Number of animals weighed.';
comment on column history.weight_relations.b_low is 'Lower confidence bound of b.';
comment on column history.weight_relations.b_high is 'Upper confidence bound of b.';
comment on column history.weight_relations.ci_level is 'Nominal coverage of the interval, as a fraction.';
comment on column history.weight_relations.isometry_t is '(b - 3) over its standard error.';
comment on column history.weight_relations.isometry_p is 'Two-sided p-value of the test of b = 3.';
comment on column history.weight_relations.bias_factor is
'What turns a L^b into a mean weight: exp(variance / 2) for log_log, else 1.';
comment on column history.weight_relations.shortest_mm is 'Shortest length weighed, in mm.';
comment on column history.weight_relations.longest_mm is 'Longest length weighed, in mm.';
comment on column history.weight_relations.flags is 'Reasons for caution, explained in meta.flags.';
comment on column history.weight_relations.run_id is 'Number of the run in meta.runs.';

create table history.weight_anova (
    species varchar not null,
    region varchar,
    term varchar not null,
    degrees_of_freedom integer not null,
    sum_of_squares double not null,
    share double,
    f double,
    p double,
    n integer not null,
    flags varchar[] not null,
    run_id integer not null
);
comment on table history.weight_anova is 'Every analysis of the variance of weight on length, then age.';
comment on column history.weight_anova.species is 'Code or name of the species.';
comment on column history.weight_anova.region is
'Region of the specimens; NULL where they have none, or where regions are pooled.';
comment on column history.weight_anova.term is 'length, age (after length) or residual.';
comment on column history.weight_anova.degrees_of_freedom is 'Degrees of freedom of the term.';
comment on column history.weight_anova.sum_of_squares is 'Sum of squares of the term, in g².';
comment on column history.weight_anova.share is 'Its share of the total sum of squares.';
comment on column history.weight_anova.f is 'Its mean square over the residual one.';
comment on column history.weight_anova.p is 'P-value of that F.';
comment on column history.weight_anova.n is 'Number of animals weighed and aged.';
comment on column history.weight_anova.flags is 'Reasons for caution, explained in meta.flags.';
comment on column history.weight_anova.run_id is 'Number of the run in meta.runs.';

create table history.weight_at_age (
    species varchar not null,
    sample varchar not null,
    region varchar,
    age integer not null,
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
comment on table history.weight_at_age is 'Every mean weight at age ever published.';
comment on column history.weight_at_age.species is 'Code or name of the species.';
comment on column history.weight_at_age.sample is 'Which animals: those of one region, or of the whole species.';
comment on column history.weight_at_age.region is
'Region of the specimens; NULL where they have none, or where regions are pooled.';
comment on column history.weight_at_age.age is 'Age in years.';
comment on column history.weight_at_age.estimate is 'The estimate, in the unit that the row gives.';
comment on column history.weight_at_age.unit is 'Unit of the estimate, its standard error and its bounds.';
comment on column history.weight_at_age.se is 'Standard error of the estimate.';
comment on column history.weight_at_age.cv is 'Standard error over the estimate, as a fraction.';
comment on column history.weight_at_age.ci_low is 'Lower bound of the confidence interval.';
comment on column history.weight_at_age.ci_high is 'Upper bound of the confidence interval.';
comment on column history.weight_at_age.ci_level is 'Nominal coverage of the interval, as a fraction.';
comment on column history.weight_at_age.ci_method is 'Method that gave the bounds.';
comment on column history.weight_at_age.n is
'Number of specimens, or of the survey''s squares, with animals of that age.';
comment on column history.weight_at_age.flags is 'Reasons for caution, explained in meta.flags.';
comment on column history.weight_at_age.run_id is 'Number of the run in meta.runs.';

alter table history.survey_estimates add column gear_variance_share double;
comment on column history.survey_estimates.gear_variance_share is
'Share of the variance that comes from the gear''s efficiency; NULL where it has no error.';
