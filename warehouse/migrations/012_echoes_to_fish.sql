-- Format 12: the fish behind an acoustic survey's echoes, and the hauls that identify them.
alter table history.acoustic_estimates add column cv_without_autocorrelation double;
comment on column history.acoustic_estimates.cv_without_autocorrelation is
'The CV that equal weights would have if no two cells were correlated (Laloë 1985, Table I).';

alter table acoustic.outlines add column is_area_given boolean;
comment on column acoustic.outlines.is_area_given is
'Whether area_nmi2 is that of acoustic_strata, not the polygon''s.';

create table acoustic.haul_places (
    survey varchar not null,
    year integer not null,
    series varchar not null,
    tow varchar not null,
    stratum varchar not null,
    is_in_stratum boolean not null,
    distance_nmi double,
    x_nmi double,
    y_nmi double
);
comment on table acoustic.haul_places is
'One row per group, valid haul and stratum: where the haul lies, as of the last check.';
comment on column acoustic.haul_places.survey is 'Name of the survey.';
comment on column acoustic.haul_places.year is 'Year of the survey.';
comment on column acoustic.haul_places.series is 'Species or behaviour.';
comment on column acoustic.haul_places.tow is 'Identifier of the haul.';
comment on column acoustic.haul_places.stratum is 'Identifier of the stratum.';
comment on column acoustic.haul_places.is_in_stratum is
'Whether the haul names this stratum or, naming none of them, lies in its polygon.';
comment on column acoustic.haul_places.distance_nmi is
'Distance from the haul to the stratum, in nmi; NULL where it has no position.';
comment on column acoustic.haul_places.x_nmi is 'Distance of the haul east on the group''s plane, in nmi.';
comment on column acoustic.haul_places.y_nmi is 'Distance of the haul north on the group''s plane, in nmi.';

create table history.acoustic_fish (
    survey varchar not null,
    year integer not null,
    series varchar not null,
    species varchar not null,
    method varchar not null,
    measure varchar not null,
    breakdown varchar not null,
    stratum varchar,
    length_mm double,
    class_width_mm double,
    age integer,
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
    echo_left_out double,
    systematic_cv double,
    track_variance double,
    haul_variance double,
    key_variance double,
    run_id integer not null
);
comment on table history.acoustic_fish is 'Every estimate of the fish behind the echoes ever published.';
comment on column history.acoustic_fish.survey is 'Name of the survey.';
comment on column history.acoustic_fish.year is 'Year of the survey.';
comment on column history.acoustic_fish.series is
'Series whose group published the row; the first where the species is in several.';
comment on column history.acoustic_fish.species is 'Code or name of the species.';
comment on column history.acoustic_fish.method is 'Method of the echo''s total: mean, kriging or transect.';
comment on column history.acoustic_fish.measure is 'abundance in individuals, or biomass in tonnes.';
comment on column history.acoustic_fish.breakdown is 'total, length or age.';
comment on column history.acoustic_fish.stratum is 'Identifier of the stratum; NULL for the whole survey.';
comment on column history.acoustic_fish.length_mm is
'Lower edge of the length class, in mm; the length as recorded where classes have no width.';
comment on column history.acoustic_fish.class_width_mm is 'Width of the length class, in mm.';
comment on column history.acoustic_fish.age is 'Age in years; NULL for fish whose age is unknown.';
comment on column history.acoustic_fish.estimate is 'The estimate, in the unit that the row gives.';
comment on column history.acoustic_fish.unit is 'Unit of the estimate, its standard error and its bounds.';
comment on column history.acoustic_fish.se is
'Standard error from the track, the hauls and the key, without any systematic error.';
comment on column history.acoustic_fish.cv is 'Standard error over the estimate, as a fraction.';
comment on column history.acoustic_fish.ci_low is 'Lower bound of the confidence interval.';
comment on column history.acoustic_fish.ci_high is 'Upper bound of the confidence interval.';
comment on column history.acoustic_fish.ci_level is 'Nominal coverage of the interval, as a fraction.';
comment on column history.acoustic_fish.ci_method is 'Method that gave the bounds.';
comment on column history.acoustic_fish.n is 'Number of hauls that identify the echoes.';
comment on column history.acoustic_fish.flags is 'Reasons for caution, explained in meta.flags.';
comment on column history.acoustic_fish.echo_left_out is
'Share of the echo that is not in the estimate, for want of hauls or a target strength.';
comment on column history.acoustic_fish.systematic_cv is
'CV of the systematic error as given; not in se or the interval.';
comment on column history.acoustic_fish.track_variance is 'The part of the variance that comes from the track.';
comment on column history.acoustic_fish.haul_variance is
'The part that comes from the species, lengths and weights in the hauls.';
comment on column history.acoustic_fish.key_variance is 'The part that comes from the ages at length.';
comment on column history.acoustic_fish.run_id is 'Number of the run in meta.runs.';

create table history.acoustic_age_covariances (
    survey varchar not null,
    year integer not null,
    series varchar not null,
    species varchar not null,
    method varchar not null,
    age_1 integer not null,
    age_2 integer not null,
    covariance double,
    run_id integer not null
);
comment on table history.acoustic_age_covariances is 'Every covariance between acoustic numbers at age ever published.';
comment on column history.acoustic_age_covariances.survey is 'Name of the survey.';
comment on column history.acoustic_age_covariances.year is 'Year of the survey.';
comment on column history.acoustic_age_covariances.series is
'Series whose group published the row; the first where the species is in several.';
comment on column history.acoustic_age_covariances.species is 'Code or name of the species.';
comment on column history.acoustic_age_covariances.method is 'Method of the echo''s total: mean, kriging or transect.';
comment on column history.acoustic_age_covariances.age_1 is 'One age, in years.';
comment on column history.acoustic_age_covariances.age_2 is 'The other age, in years.';
comment on column history.acoustic_age_covariances.covariance is
'Covariance of their numbers, in individuals²; NULL where the track has no variance.';
comment on column history.acoustic_age_covariances.run_id is 'Number of the run in meta.runs.';

create table history.acoustic_hauls (
    survey varchar not null,
    year integer not null,
    series varchar not null,
    stratum varchar not null,
    transect varchar,
    tow varchar not null,
    weight double not null,
    assigned_by varchar not null,
    x_nmi double,
    y_nmi double,
    run_id integer not null
);
comment on table history.acoustic_hauls is 'Every haul that identified the echoes of a published estimate.';
comment on column history.acoustic_hauls.survey is 'Name of the survey.';
comment on column history.acoustic_hauls.year is 'Year of the survey.';
comment on column history.acoustic_hauls.series is 'Species or behaviour.';
comment on column history.acoustic_hauls.stratum is 'Identifier of the stratum.';
comment on column history.acoustic_hauls.transect is 'Transect that the haul is for; NULL for the rest of the stratum.';
comment on column history.acoustic_hauls.tow is 'Identifier of the haul.';
comment on column history.acoustic_hauls.weight is 'What the haul counts for beside the others.';
comment on column history.acoustic_hauls.assigned_by is
'table (acoustic_assignments), stratum (the haul lies in it), or nearest.';
comment on column history.acoustic_hauls.x_nmi is 'Distance of the haul east on the group''s plane, in nmi.';
comment on column history.acoustic_hauls.y_nmi is 'Distance of the haul north on the group''s plane, in nmi.';
comment on column history.acoustic_hauls.run_id is 'Number of the run in meta.runs.';
