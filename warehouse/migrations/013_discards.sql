-- Mean weights at age, the errors of each port and quarter, discards, the whole catch, and the international catch.
alter table history.landings_covariances add column port varchar;
comment on column history.landings_covariances.port is 'Name of the port or auction; NULL for the year in all ports.';
alter table history.landings_covariances add column quarter integer;
comment on column history.landings_covariances.quarter is 'Quarter of the year, from 1 to 4; NULL for the whole year.';
alter table history.landings_variances add column port varchar;
comment on column history.landings_variances.port is 'Name of the port or auction; NULL for the year in all ports.';
alter table history.landings_variances add column quarter integer;
comment on column history.landings_variances.quarter is 'Quarter of the year, from 1 to 4; NULL for the whole year.';
alter table history.landings_fleets add column mean_weight_g double;
comment on column history.landings_fleets.mean_weight_g is 'Mean weight of the fish of the class, in g.';
comment on column history.landings_estimates.breakdown is
'What is estimated: all, length or age for numbers, or mean_length or mean_weight at an age.';

create table history.sums_of_products (
    species varchar not null,
    stock varchar not null,
    year integer not null,
    fraction varchar not null,
    weight_t double,
    sum_of_products_t double,
    ratio double,
    covered_t double,
    weights_from varchar not null,
    flags varchar[] not null,
    run_id integer not null
);
comment on table history.sums_of_products is
'Every check ever published of numbers times mean weights against the weight of the catch.';
comment on column history.sums_of_products.species is 'Code or name of the species.';
comment on column history.sums_of_products.stock is 'Name of the stock.';
comment on column history.sums_of_products.year is 'Year of the catch.';
comment on column history.sums_of_products.fraction is 'Part of the catch: landed or discarded.';
comment on column history.sums_of_products.weight_t is
'Weight landed, or the estimate of the weight discarded, in tonnes.';
comment on column history.sums_of_products.sum_of_products_t is
'Numbers times mean weights, with no scaling, in tonnes.';
comment on column history.sums_of_products.ratio is 'The sum of products over the weight.';
comment on column history.sums_of_products.covered_t is 'The part of the weight that the numbers stand for, in tonnes.';
comment on column history.sums_of_products.weights_from is 'Where the length-weight relation comes from, in words.';
comment on column history.sums_of_products.flags is 'Reasons for caution, explained in meta.flags.';
comment on column history.sums_of_products.run_id is 'Number of the run in meta.runs.';

create table history.discards_estimates (
    species varchar not null,
    stock varchar not null,
    year integer not null,
    breakdown varchar not null,
    raise_by varchar not null,
    is_chosen boolean not null,
    measure varchar not null,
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
    run_id integer not null
);
comment on table history.discards_estimates is
'Every estimate of discards, and of the catch with its discards, ever published.';
comment on column history.discards_estimates.species is 'Code or name of the species.';
comment on column history.discards_estimates.stock is 'Name of the stock.';
comment on column history.discards_estimates.year is 'Year of the catch.';
comment on column history.discards_estimates.breakdown is
'The discards: all, by length, by age, or their mean at an age. Or catch, for the catch at age.';
comment on column history.discards_estimates.raise_by is
'What the trips are raised by: landings, trips or days_at_sea.';
comment on column history.discards_estimates.is_chosen is 'Whether that is the raise_by of the settings.';
comment on column history.discards_estimates.measure is 'abundance, in individuals, or biomass, in tonnes.';
comment on column history.discards_estimates.length_mm is 'Lower bound of the class of total length, in mm.';
comment on column history.discards_estimates.age is 'Age in years, up to the plus group.';
comment on column history.discards_estimates.estimate is 'The estimate, in the unit that the row gives.';
comment on column history.discards_estimates.unit is 'Unit of the estimate, its standard error and its bounds.';
comment on column history.discards_estimates.se is 'Standard error of the estimate.';
comment on column history.discards_estimates.cv is 'Standard error over the estimate, as a fraction.';
comment on column history.discards_estimates.ci_low is 'Lower bound of the confidence interval.';
comment on column history.discards_estimates.ci_high is 'Upper bound of the confidence interval.';
comment on column history.discards_estimates.ci_level is 'Nominal coverage of the interval, as a fraction.';
comment on column history.discards_estimates.ci_method is 'Method that gave the bounds.';
comment on column history.discards_estimates.n is 'Number of trips observed.';
comment on column history.discards_estimates.flags is 'Reasons for caution, explained in meta.flags.';
comment on column history.discards_estimates.run_id is 'Number of the run in meta.runs.';

create table history.discards_covariances (
    species varchar not null,
    stock varchar not null,
    year integer not null,
    breakdown varchar not null,
    class_1 double not null,
    class_2 double not null,
    covariance double not null,
    run_id integer not null
);
comment on table history.discards_covariances is
'Every covariance between two classes of discards, or of the catch, ever published.';
comment on column history.discards_covariances.species is 'Code or name of the species.';
comment on column history.discards_covariances.stock is 'Name of the stock.';
comment on column history.discards_covariances.year is 'Year of the catch.';
comment on column history.discards_covariances.breakdown is
'length or age for the discards, or catch for the catch at age.';
comment on column history.discards_covariances.class_1 is 'First class: its lower bound in mm, or its age.';
comment on column history.discards_covariances.class_2 is 'Second class: its lower bound in mm, or its age.';
comment on column history.discards_covariances.covariance is 'Covariance of their numbers, in individuals squared.';
comment on column history.discards_covariances.run_id is 'Number of the run in meta.runs.';

create table history.discards_strata (
    species varchar not null,
    stock varchar not null,
    year integer not null,
    quarter integer,
    metier varchar,
    area varchar,
    raise_by varchar not null,
    landed_kg double,
    observed_trips integer not null,
    fleet_size double,
    observed_size double,
    discarded_kg double,
    measured_fish double not null,
    flags varchar[] not null,
    run_id integer not null
);
comment on table history.discards_strata is 'Every stratum of discards ever published, observed or not.';
comment on column history.discards_strata.species is 'Code or name of the species.';
comment on column history.discards_strata.stock is 'Name of the stock.';
comment on column history.discards_strata.year is 'Year of the catch.';
comment on column history.discards_strata.quarter is 'Quarter of the year; NULL where quarters are not strata.';
comment on column history.discards_strata.metier is 'Métier; NULL where it is unknown, or métiers are not strata.';
comment on column history.discards_strata.area is 'Fishing area; NULL where it is unknown, or areas are not strata.';
comment on column history.discards_strata.raise_by is 'What the trips are raised by: landings, trips or days_at_sea.';
comment on column history.discards_strata.landed_kg is 'Weight that the fleet landed, in kg.';
comment on column history.discards_strata.observed_trips is 'Number of trips observed.';
comment on column history.discards_strata.fleet_size is
'W: the fleet''s kg landed, trips or days at sea, as raise_by says.';
comment on column history.discards_strata.observed_size is 'Σ w: the same for the observed trips.';
comment on column history.discards_strata.discarded_kg is
'Estimate of the weight discarded, in kg; NULL where the stratum cannot be raised.';
comment on column history.discards_strata.measured_fish is 'Number of discarded fish measured.';
comment on column history.discards_strata.flags is 'Reasons for caution, explained in meta.flags.';
comment on column history.discards_strata.run_id is 'Number of the run in meta.runs.';

create table history.discards_fleets (
    species varchar not null,
    stock varchar not null,
    year integer not null,
    quarter integer,
    metier varchar,
    area varchar,
    breakdown varchar not null,
    class double not null,
    is_plus_group boolean not null,
    number double not null,
    mean_length_mm double,
    mean_weight_g double,
    run_id integer not null
);
comment on table history.discards_fleets is 'The discards of every stratum ever published, by class.';
comment on column history.discards_fleets.species is 'Code or name of the species.';
comment on column history.discards_fleets.stock is 'Name of the stock.';
comment on column history.discards_fleets.year is 'Year of the catch.';
comment on column history.discards_fleets.quarter is 'Quarter of the year; NULL where quarters are not strata.';
comment on column history.discards_fleets.metier is 'Métier; NULL where it is unknown, or métiers are not strata.';
comment on column history.discards_fleets.area is 'Fishing area; NULL where it is unknown, or areas are not strata.';
comment on column history.discards_fleets.breakdown is 'age or length.';
comment on column history.discards_fleets.class is 'Age in years, or lower bound of the length class in mm.';
comment on column history.discards_fleets.is_plus_group is 'Whether the class holds all older fish too.';
comment on column history.discards_fleets.number is 'Number of fish discarded in the class.';
comment on column history.discards_fleets.mean_length_mm is
'Their mean total length, from the middles of the length classes, in mm.';
comment on column history.discards_fleets.mean_weight_g is 'Their mean weight, in g.';
comment on column history.discards_fleets.run_id is 'Number of the run in meta.runs.';

create table history.international_estimates (
    stock varchar not null,
    year integer not null,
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
    run_id integer not null
);
comment on table history.international_estimates is 'Every catch at age of several countries ever published.';
comment on column history.international_estimates.stock is 'Name of the stock.';
comment on column history.international_estimates.year is 'Year of the catch.';
comment on column history.international_estimates.age is
'Age in years, up to the youngest plus group of any country; NULL for the total.';
comment on column history.international_estimates.measure is
'abundance, mean_weight, landed_share, or for the total biomass.';
comment on column history.international_estimates.estimate is 'The estimate, in the unit that the row gives.';
comment on column history.international_estimates.unit is 'Unit of the estimate, its standard error and its bounds.';
comment on column history.international_estimates.se is 'Standard error of the estimate.';
comment on column history.international_estimates.cv is 'Standard error over the estimate, as a fraction.';
comment on column history.international_estimates.ci_low is 'Lower bound of the confidence interval.';
comment on column history.international_estimates.ci_high is 'Upper bound of the confidence interval.';
comment on column history.international_estimates.ci_level is 'Nominal coverage of the interval, as a fraction.';
comment on column history.international_estimates.ci_method is 'Method that gave the bounds.';
comment on column history.international_estimates.n is
'Number of countries, this project''s own catch counting as one.';
comment on column history.international_estimates.flags is 'Reasons for caution, explained in meta.flags.';
comment on column history.international_estimates.run_id is 'Number of the run in meta.runs.';

create table history.international_covariances (
    stock varchar not null,
    year integer not null,
    age_1 integer not null,
    age_2 integer not null,
    covariance double not null,
    run_id integer not null
);
comment on table history.international_covariances is
'Every covariance between two ages of an international catch ever published.';
comment on column history.international_covariances.stock is 'Name of the stock.';
comment on column history.international_covariances.year is 'Year of the catch.';
comment on column history.international_covariances.age_1 is 'First age, in years.';
comment on column history.international_covariances.age_2 is 'Second age, in years.';
comment on column history.international_covariances.covariance is
'Covariance of their numbers, in individuals squared, from the countries that give errors.';
comment on column history.international_covariances.run_id is 'Number of the run in meta.runs.';

create table history.international_parts (
    stock varchar not null,
    year integer not null,
    country varchar,
    fraction varchar not null,
    is_counted boolean not null,
    weight_t double,
    aged_t double,
    number double,
    sum_of_products_t double,
    flags varchar[] not null,
    run_id integer not null
);
comment on table history.international_parts is 'Every country''s part in an international catch ever published.';
comment on column history.international_parts.stock is 'Name of the stock.';
comment on column history.international_parts.year is 'Year of the catch.';
comment on column history.international_parts.country is 'Country; NULL for this project''s own estimate.';
comment on column history.international_parts.fraction is 'Part of the catch: landed, discarded, bms or unsorted.';
comment on column history.international_parts.is_counted is
'False where the submission is taken to be this project''s own, and is left out.';
comment on column history.international_parts.weight_t is 'Weight of the catch, in tonnes.';
comment on column history.international_parts.aged_t is 'The part of it in strata that have their own ages, in tonnes.';
comment on column history.international_parts.number is 'Number of fish, with the strata that are raised from others.';
comment on column history.international_parts.sum_of_products_t is 'Numbers times mean weights, in tonnes.';
comment on column history.international_parts.flags is 'Reasons for caution, explained in meta.flags.';
comment on column history.international_parts.run_id is 'Number of the run in meta.runs.';

-- SDEF files now give their trips at sea and their effort too, so they are read again.
update meta.files set reader_version = null
where format = 'SDEF' and is_current and reader_version > 1;
